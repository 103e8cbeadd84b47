// Package supervisor starts and stops a lab's speakers, whatever their kind, and
// tells the lab when one ends by itself with an error.
package supervisor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/scenarios/internal/speakers"
)

// Supervisor holds the speakers that are running. One goroutine at a time
// starts and stops them; any may look them up.
type Supervisor struct {
	failed func(speaker string, cause error)

	mu      sync.Mutex
	running map[string]*task
}

// task is one instance, with the goroutine that runs it.
type task struct {
	instance speakers.Instance
	stop     context.CancelFunc
	ended    chan struct{}
}

// New returns a supervisor that calls failed for each speaker that crashes, or
// that returns an error without having been told to stop. The call is made
// before Stop returns for that speaker.
func New(failed func(speaker string, cause error)) *Supervisor {
	return &Supervisor{failed: failed, running: map[string]*task{}}
}

// Start runs an instance until ctx ends or Stop is called, and returns once it is ready.
func (s *Supervisor) Start(ctx context.Context, name string, instance speakers.Instance) error {
	ctx, stop := context.WithCancel(ctx)
	t := &task{instance: instance, stop: stop, ended: make(chan struct{})}
	s.mu.Lock()
	s.running[name] = t
	s.mu.Unlock()
	go func() {
		defer close(t.ended)
		err := instance.Run(ctx)
		// A program may crash just before it is told to stop, and that still counts.
		_, crashed := errors.AsType[*speakers.CrashError](err)
		if crashed || err != nil && ctx.Err() == nil {
			s.failed(name, err)
		}
	}()
	if slow, ok := instance.(speakers.SlowStarter); ok {
		return slow.AwaitReady(ctx, t.ended)
	}
	return nil
}

// Stop tells the named speakers to stop, all at once, and waits until they have.
func (s *Supervisor) Stop(names ...string) {
	var stopping []*task
	s.mu.Lock()
	for _, name := range names {
		if t := s.running[name]; t != nil {
			t.stop()
			stopping = append(stopping, t)
			delete(s.running, name)
		}
	}
	s.mu.Unlock()
	for _, t := range stopping {
		<-t.ended
	}
}

// StopAll is Stop for every speaker.
func (s *Supervisor) StopAll() {
	s.mu.Lock()
	names := slices.Collect(maps.Keys(s.running))
	s.mu.Unlock()
	s.Stop(names...)
}

// IsRunning reports whether a speaker has been started, and not told to stop since.
func (s *Supervisor) IsRunning(name string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.running[name] != nil
}

// Find returns a speaker's instance, if it is running and is a T.
func Find[T any](s *Supervisor, name string) (T, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var none T
	t := s.running[name]
	if t == nil {
		return none, fmt.Errorf("%s is not running", name)
	}
	instance, ok := t.instance.(T)
	if !ok {
		return none, fmt.Errorf("%s is a kind of speaker that cannot be asked to do this", name)
	}
	return instance, nil
}

// All returns the running instances that are a T, by the speaker's name.
func All[T any](s *Supervisor) map[string]T {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := map[string]T{}
	for name, t := range s.running {
		if instance, ok := t.instance.(T); ok {
			found[name] = instance
		}
	}
	return found
}
