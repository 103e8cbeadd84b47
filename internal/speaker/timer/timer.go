// Package timer has a timer for state that a lock guards. Stopping a time.Timer
// does not recall a function that already waits for the lock; stopping this one does.
package timer

import (
	"sync"
	"time"
)

// Timer is one pending call. Its owner's lock guards it.
type Timer struct {
	timer   *time.Timer
	stopped bool
}

// After calls f with lock held once d has passed, unless Stop comes first. The caller holds lock.
func After(lock sync.Locker, d time.Duration, f func()) *Timer {
	t := new(Timer)
	t.timer = time.AfterFunc(d, func() {
		lock.Lock()
		defer lock.Unlock()
		if !t.stopped {
			f()
		}
	})
	return t
}

// Stop keeps the call from being made. The caller holds the lock. t may be nil.
func (t *Timer) Stop() {
	if t != nil {
		t.stopped = true
		t.timer.Stop()
	}
}
