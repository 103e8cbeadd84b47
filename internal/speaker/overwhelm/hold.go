package overwhelm

import (
	"sync"
	"time"

	"github.com/pceplab/pceplab/internal/speaker/timer"
)

// Hold remembers that a peer said it is overwhelmed. Its owner's lock guards it.
type Hold struct {
	lock    sync.Locker
	expired func()

	active bool
	timer  *timer.Timer // nil unless the peer gave a duration
}

// NewHold returns a hold that is not active. When a duration runs out, the hold
// takes lock, ends, and calls expired before it lets go of the lock.
func NewHold(lock sync.Locker, expired func()) *Hold { return &Hold{lock: lock, expired: expired} }

// Begin starts holding for the peer's OVERLOADED-DURATION, or until End if that is 0.
func (h *Hold) Begin(duration time.Duration) {
	h.End()
	h.active = true
	if duration == 0 {
		return
	}
	h.timer = timer.After(h.lock, duration, func() {
		h.End()
		h.expired()
	})
}

// End stops holding, because the peer has cleared the state or the session is over.
func (h *Hold) End() {
	h.timer.Stop()
	h.active, h.timer = false, nil
}

// Active reports whether messages are to be held.
func (h *Hold) Active() bool { return h.active }
