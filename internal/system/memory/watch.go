package memory

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/units"
)

// ErrExhausted is wrapped when memory has run out.
var ErrExhausted = errors.New("memory ran out")

// Reserve is the least memory that counts as some. It is enough to end a lab in order
// and write its results. With less, the kernel may drop packets for want of buffers.
const Reserve = 64 * units.MiB

// Watch notices that memory has run out since it was made. Any goroutine may use it.
type Watch struct {
	gauge Gauge
	kills int64 // before it was made
}

// Watch starts counting the OOM killer's victims.
func (g Gauge) Watch() Watch { return Watch{g, g.Kills()} }

// Check returns an error that wraps ErrExhausted if the OOM killer has ended a process, or
// if less than the Reserve is left. A machine that does not tell its memory never runs out.
func (w Watch) Check() error {
	switch kills := w.gauge.Kills() - w.kills; {
	case kills == 1:
		return fmt.Errorf("%w, and the kernel's OOM killer ended a process", ErrExhausted)
	case kills > 1:
		return fmt.Errorf("%w, and the kernel's OOM killer ended %d processes", ErrExhausted, kills)
	}
	if level, err := w.gauge.Level(); err == nil {
		return w.gauge.checkReserve(level)
	}
	return nil
}

func (g Gauge) checkReserve(level Level) error {
	if level.Available >= Reserve {
		return nil
	}
	return fmt.Errorf("%w, with %v left of %s%s", ErrExhausted, level.Available, level.limit(), g.holder(level))
}

// holder returns a remark on what has taken most of a machine's memory, or "" if that is not known.
func (g Gauge) holder(level Level) string {
	machine := g.counters("proc/meminfo")
	holdsMost := func(key string) bool { return !level.Cgroup && units.Size(machine.get(key))*units.KiB > level.Total/2 }
	switch {
	case holdsMost("SUnreclaim:"):
		return " (most is in the kernel, as devices and queued packets are)"
	case holdsMost("AnonPages:"):
		return " (most is in processes)"
	case holdsMost("Shmem:"):
		return " (most is in temporary files)"
	}
	return ""
}

// AwaitShortage returns an error that wraps ErrExhausted once less than the Reserve is left.
// It returns nil when ctx ends, or if the machine does not tell its memory. Each timer costs
// wall time in a guest, so it looks only as often as it must if memory is taken at perSecond.
func (g Gauge) AwaitShortage(ctx context.Context, perSecond units.Size) error {
	const shortestPause = 20 * time.Millisecond
	for level, err := g.Level(); err == nil; level, err = g.Level() {
		if err := g.checkReserve(level); err != nil {
			return err
		}
		seconds := float64(level.Available-Reserve) / float64(perSecond)
		select {
		case <-time.After(max(shortestPause, time.Duration(seconds*float64(time.Second)))):
		case <-ctx.Done():
			return nil
		}
	}
	return nil
}
