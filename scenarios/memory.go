package scenarios

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/system/memory"
	"github.com/pceplab/pceplab/units"
)

// memoryGuard ends a lab when memory runs out, and keeps the speakers from the
// blame for what follows. It is safe for concurrent use, and a nil guard finds nothing.
type memoryGuard struct {
	watch  memory.Watch
	advice string
	ranOut func(fault error) // called once

	mu     sync.Mutex
	fault  error // nil while there is memory
	told   bool  // a step has returned the fault
	closed bool  // the lab is gone, so a later shortage is not its own
}

// guardMemory refuses a lab that cannot fit, and otherwise watches the memory until the lab is closed.
func (l *Lab) guardMemory() error {
	gauge := memory.NewGauge()
	advice := "free some, or make the lab smaller"
	// Queued traffic is what takes memory fastest, and the guest's one slow core queues about 275 MiB a second.
	perSecond := 4 * units.GiB
	if guest.Inside() {
		advice, perSecond = "--memory or PCEPLAB_MEMORY gives the guest more", 512*units.MiB
	}
	if err := l.awaitRoom(gauge); err != nil {
		return fmt.Errorf("%w; %s", err, advice)
	}
	guard := &memoryGuard{watch: gauge.Watch(), advice: advice, ranOut: func(fault error) {
		l.cancel(fault)
		l.journal.Add(events.Event{Body: events.Warning{Text: fault.Error()}})
	}}
	l.record.memory = guard
	var watching sync.WaitGroup
	watching.Go(func() { _ = guard.note(gauge.AwaitShortage(l.ctx, perSecond)) })
	l.onClose(func() error {
		watching.Wait()
		guard.close()
		return nil
	})
	return nil
}

// awaitRoom returns an error unless the lab fits. The kernel removes an earlier
// lab in the background, so awaitRoom waits for as long as memory keeps coming back.
func (l *Lab) awaitRoom(gauge memory.Gauge) error {
	const pause = 3 * time.Second
	needed := lablimit.Memory(l.topology) + memory.Reserve
	var before units.Size
	for {
		level, err := gauge.Level()
		switch {
		case err != nil || level.Available >= needed:
			return nil //nolint:nilerr // A machine that does not tell its memory may have enough.
		case before > 0 && level.Available < before+memory.Reserve:
			return fmt.Errorf("it needs about %v of memory, and only %v", needed, level)
		}
		before = max(level.Available, 1)
		debug.FreeOSMemory()
		if err := l.sleep(pause); err != nil {
			return err
		}
	}
}

// check returns the lab's fault if memory has run out at any time so far.
func (g *memoryGuard) check() error {
	if g == nil {
		return nil
	}
	return g.note(g.watch.Check())
}

// note keeps the first shortage, and returns it as the lab's fault.
func (g *memoryGuard) note(shortage error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if shortage != nil && g.fault == nil && !g.closed {
		g.fault = fmt.Errorf("%w: %w; %s", ErrLab, shortage, g.advice)
		g.ranOut(g.fault)
	}
	return g.fault
}

func (g *memoryGuard) close() {
	_ = g.check()
	g.mu.Lock()
	defer g.mu.Unlock()
	g.closed = true
}

// explain returns the outcome of a step, or of closing the lab. Once memory has
// run out, a step has neither passed nor failed, and closing says so if no step has.
func (g *memoryGuard) explain(outcome error) error {
	fault := g.check()
	if fault == nil {
		return outcome
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case !g.closed:
		g.told = true
		return fault
	case !g.told:
		return errors.Join(outcome, fault)
	}
	return outcome
}
