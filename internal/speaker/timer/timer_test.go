package timer

import (
	"testing"
	"testing/synctest"
	"time"
)

// channelLock is a lock that synctest can see a goroutine wait for.
type channelLock chan struct{}

func (l channelLock) Lock()   { l <- struct{}{} }
func (l channelLock) Unlock() { <-l }

func TestStopRecallsACallThatWaitsForTheLock(t *testing.T) {
	for _, stop := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			lock, called := make(channelLock, 1), false
			lock.Lock()
			timer := After(lock, time.Second, func() { called = true })
			time.Sleep(2 * time.Second)
			if called {
				t.Fatal("the call did not wait for the lock")
			}
			if stop {
				timer.Stop()
			}
			lock.Unlock()
			synctest.Wait()
			if called == stop {
				t.Errorf("stopped: %v; called: %v", stop, called)
			}
		})
	}
}
