package supervisor

import (
	"context"
	"errors"
	"io"
	"testing"
	"testing/synctest"

	"github.com/pceplab/pceplab/scenarios/internal/speakers"
)

func TestWhichEndsAreFailures(t *testing.T) {
	crash := &speakers.CrashError{Status: 139}
	for _, tt := range []struct {
		name        string
		whenStopped bool
		ends        error
		want        error
	}{
		{"an end by itself", false, nil, nil},
		{"an error", false, io.EOF, io.EOF},
		{"a crash", false, crash, crash},
		{"an error that stopping causes", true, io.EOF, nil},
		{"a crash that is told only after the stop", true, crash, crash},
	} {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var got error
				s := New(func(_ string, cause error) { got = cause })
				err := s.Start(t.Context(), "a", speakers.RunFunc(func(ctx context.Context) error {
					if tt.whenStopped {
						<-ctx.Done()
					}
					return tt.ends
				}))
				synctest.Wait()
				s.StopAll()
				if err != nil || !errors.Is(got, tt.want) {
					t.Errorf("got the failure %v and the error %v, want %v and none", got, err, tt.want)
				}
				if _, err := Find[speakers.Instance](s, "a"); err == nil {
					t.Error("it is found after its stop")
				}
			})
		})
	}
}
