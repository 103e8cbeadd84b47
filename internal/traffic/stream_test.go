package traffic

import (
	"errors"
	"io"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/units"
)

const ms = time.Millisecond

// bubbleAlarm follows synctest's clock, which the kernel's timers do not.
type bubbleAlarm chan struct{}

func (a bubbleAlarm) Sleep(until time.Time) error {
	select {
	case <-a:
		return os.ErrClosed
	case <-time.After(time.Until(until)):
		return nil
	}
}

func (a bubbleAlarm) Close() error {
	close(a)
	return nil
}

func TestPacketsLeaveOnTheTicksOfTheirPhase(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		beat := time.Now().Add(grid.Beat + time.Duration(grid.TrafficPhase(1)))
		time.Sleep(3456 * time.Microsecond)
		var got []time.Duration
		s := start(50*units.Kbit, grid.TrafficPhase(1), make(bubbleAlarm), func() error { // a packet in 10.24 ms
			got = append(got, time.Since(beat))
			return nil
		}, io.NopCloser(nil))
		time.Sleep(50 * ms)
		if err, want := s.Stop(), []time.Duration{0, 10 * ms, 20 * ms, 31 * ms, 41 * ms}; err != nil || !slices.Equal(got, want) || s.Count().Due != 5 {
			t.Errorf("sent at %v, counted %+v and ended with %v; want %v", got, s.Count(), err, want)
		}
	})
}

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
				s := start(100*units.Kbit, 0, make(bubbleAlarm), func() error {
					sent++
					if sent != 11 {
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
