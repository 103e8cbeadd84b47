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
	_, err := w.spare()
	return err
}

// spare returns what is available above the Reserve, and the error of Check.
func (w Watch) spare() (units.Size, error) {
	level, err := w.gauge.Level()
	switch kills := w.gauge.Kills() - w.kills; {
	case kills == 1:
		return 0, fmt.Errorf("%w, and the kernel's OOM killer ended a process", ErrExhausted)
	case kills > 1:
		return 0, fmt.Errorf("%w, and the kernel's OOM killer ended %d processes", ErrExhausted, kills)
	case err != nil:
		return units.GiB, nil //nolint:nilerr // Kills can be counted all the same.
	case level.Available < Reserve:
		return 0, fmt.Errorf("%w, with %v left of %s%s", ErrExhausted, level.Available, level.limit(), w.gauge.holder(level))
	}
	return level.Available - Reserve, nil
}

// holder returns a remark on what has taken most of a machine's memory, or "" if that is not known.
func (g Gauge) holder(level Level) string {
	machine := g.counters("proc/meminfo")
	holdsMost := func(key string) bool { return !level.Cgroup && units.Size(machine[key])*units.KiB > level.Total/2 }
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

// Wait returns the first error of Check, or nil when ctx ends. Each timer costs wall time
// in a guest, so it looks only as often as it must if memory is taken at perSecond.
func (w Watch) Wait(ctx context.Context, perSecond units.Size) error {
	const shortestPause = 20 * time.Millisecond
	for {
		spare, err := w.spare()
		if err != nil {
			return err
		}
		select {
		case <-time.After(max(shortestPause, time.Duration(float64(spare)/float64(perSecond)*float64(time.Second)))):
		case <-ctx.Done():
			return nil
		}
	}
}
