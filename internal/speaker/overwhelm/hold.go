package overwhelm

import "time"

// Hold remembers that a peer said it is overwhelmed. It belongs to one
// goroutine, which selects on Expired. The zero value holds nothing.
type Hold struct {
	active bool
	timer  *time.Timer
}

// Begin starts holding for the peer's OVERLOADED-DURATION, or until End if that is 0.
func (h *Hold) Begin(duration time.Duration) {
	h.End()
	h.active = true
	if duration > 0 {
		h.timer = time.NewTimer(duration)
	}
}

// End stops holding. The owner calls it when the peer clears the state, and after Expired.
func (h *Hold) End() {
	if h.timer != nil {
		h.timer.Stop()
	}
	*h = Hold{}
}

// Active reports whether messages are to be held.
func (h *Hold) Active() bool { return h.active }

// Expired delivers when the duration is over. With no duration running it never does.
func (h *Hold) Expired() <-chan time.Time {
	if h.timer == nil {
		return nil
	}
	return h.timer.C
}
