package qemu

import (
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

func TestPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		go pace(r)
		// pass returns the host's time that it takes a guest to pass d of its own.
		pass := func(d time.Duration) time.Duration {
			began := time.Now()
			_, _ = w.Write(make([]byte, wire.PaceBytes*(d/wire.PaceInterval)))
			return time.Since(began)
		}
		pass(wire.PaceInterval)
		if got := pass(time.Minute); got != time.Minute {
			t.Errorf("a minute took %v", got)
		}
		<-time.After(time.Hour)
		if got, want := pass(time.Minute), time.Minute-maxLag-wire.PaceInterval; got != want {
			t.Errorf("after a stall, a minute took %v, want %v", got, want)
		}
		_ = w.Close()
		<-time.After(wire.PaceInterval)
	})
}
