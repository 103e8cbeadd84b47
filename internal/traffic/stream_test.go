package traffic

import (
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/units"
)

const ms = time.Millisecond

func TestCount(t *testing.T) {
	broken := errors.New("broken")
	// A packet is due every 10 ms. The one at 100 ms takes long, or fails.
	for _, tt := range []struct {
		name  string
		stall time.Duration
		err   error
		sent  int
		want  Count
	}{
		{name: "on time", sent: 100, want: Count{Due: 100}},
		{name: "a short stall is made up for", stall: 105 * ms, sent: 100, want: Count{Due: 100, Late: 8}},
		{name: "a long backlog is given up", stall: 505 * ms, sent: 51, want: Count{Due: 100, Late: 49}},
		{name: "a stall that has not ended", stall: time.Hour, sent: 11, want: Count{Due: 100, Late: 87}},
		{name: "an error", err: broken, sent: 11, want: Count{Due: 100, Late: 87}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				sent := 0
				s := start(100*units.Kbit, func() error {
					if sent++; sent != 11 {
						return nil
					}
					time.Sleep(tt.stall)
					return tt.err
				}, io.NopCloser(nil))
				time.Sleep(995 * ms)
				running := s.Count()
				err := s.Stop()
				time.Sleep(time.Second)
				if stopped := s.Count(); running != tt.want || stopped != tt.want || sent != tt.sent {
					t.Errorf("sent %d, counted %+v and after Stop %+v; want %d and %+v", sent, running, stopped, tt.sent, tt.want)
				}
				if again := s.Stop(); !errors.Is(err, tt.err) || again != nil {
					t.Errorf("Stop returned %v and then %v, want %v once", err, again, tt.err)
				}
			})
		})
	}
}
