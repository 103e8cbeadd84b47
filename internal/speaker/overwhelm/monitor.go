// Package overwhelm is the state behind the PM overwhelm notification
// (draft-gandhi-pce-pm, section 10.1). A Monitor decides when this speaker is
// overwhelmed, and a Hold remembers that its peer said so.
package overwhelm

import (
	"sync"
	"time"

	"github.com/pceplab/pceplab/topologies"
)

// calm is how long the rate must stay within the limit to end a state that has no duration.
const calm = 2 * time.Second

// State is whether a speaker is overwhelmed.
type State struct {
	Active    bool
	Remaining time.Duration // until it clears by itself; 0 if no duration is set
}

// Monitor compares a rate of messages with a limit. It is safe for concurrent use.
type Monitor struct {
	limit   topologies.Overwhelm
	changed func(State)

	mu      sync.Mutex
	window  window
	until   time.Time // when the state clears; zero while it is clear
	timer   *time.Timer
	stopped bool
}

// NewMonitor returns a monitor that calls changed on entering and on clearing.
// The calls come in order because they hold the monitor's lock, so changed
// must neither block nor call the monitor.
func NewMonitor(limit topologies.Overwhelm, changed func(State)) *Monitor {
	return &Monitor{limit: limit, changed: changed, window: window{origin: time.Now()}}
}

// Admit counts one message, and reports whether to act on it. The message
// that passes the limit is the first to be refused.
func (m *Monitor) Admit() bool {
	if m.limit.ReportsPerSecond == 0 {
		return true
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	now := time.Now()
	if m.window.add(now) > m.limit.ReportsPerSecond && !m.stopped {
		m.exceeded(now)
	}
	return m.until.IsZero()
}

func (m *Monitor) exceeded(now time.Time) {
	switch {
	case m.until.IsZero():
		wait := m.limit.Duration
		if wait == 0 {
			wait = calm
		}
		m.until, m.timer = now.Add(wait), time.AfterFunc(wait, m.expire)
		m.changed(State{Active: true, Remaining: m.limit.Duration})
	case m.limit.Duration == 0:
		m.until = now.Add(calm)
	}
}

func (m *Monitor) expire() {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch left := time.Until(m.until); {
	case m.stopped:
	case left > 0:
		m.timer.Reset(left)
	default:
		m.until = time.Time{}
		m.changed(State{})
	}
}

// Observe calls f with the state, which cannot change meanwhile. That lets a
// new peer be told without racing a change. The rules for changed apply to f.
func (m *Monitor) Observe(f func(State)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	state := State{Active: !m.until.IsZero()}
	if state.Active && m.limit.Duration != 0 {
		// The wire counts whole seconds, and rounding up keeps the peer quiet to the end.
		state.Remaining = max(time.Second, (time.Until(m.until) + time.Second - 1).Truncate(time.Second))
	}
	f(state)
}

// Stop ends the timer. Once it returns, changed is not called again.
func (m *Monitor) Stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stopped = true
	if m.timer != nil {
		m.timer.Stop()
	}
}
