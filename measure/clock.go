package measure

import (
	"math"
	"time"

	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/measure/internal/timers"
)

// tolerance is the lateness that is normal on a machine that has other work.
const tolerance = 20 * time.Millisecond

// alarm is a grid.Alarm, or in tests one that follows their clock.
type alarm interface {
	Set(after time.Duration)
	Serve(ring func())
	Close() error
}

// Lateness says how well a node has kept time since it started. A probe is
// stamped as it leaves, so a late one still measures the right delay; but an
// interval has fewer samples, and a dropped packet shows as loss.
type Lateness struct {
	Probes  uint64        // that were sent
	Late    uint64        // that were sent more than 20 ms after their time
	Worst   time.Duration // the most by which a probe was late
	Skipped uint64        // probes that were left out, because the next was already due
	Dropped uint64        // packets that found one of the node's sockets full
	// Lost is how long the node was behind its schedule, with at least one of the Late probes overdue.
	Lost time.Duration
}

// Lateness returns the node's counts so far.
func (n *Node) Lateness() Lateness {
	n.mu.Lock()
	defer n.mu.Unlock()
	lateness := n.lateness
	for _, s := range n.sockets {
		lateness.Dropped += s.Dropped()
	}
	return lateness
}

// countProbe enters a probe that has just been sent in the node's Lateness.
func (n *Node) countProbe(due, sent, transmit time.Duration) {
	l, late := &n.lateness, sent-due
	l.Probes++
	l.Skipped += uint64(late / transmit)
	if late > tolerance {
		l.Late++
		l.Worst = max(l.Worst, late)
		l.Lost += n.stall.cover(due, sent)
	}
}

// stall is the latest stretch of time for which a node was behind its schedule.
type stall struct {
	from, to    time.Duration
	previousEnd time.Duration // of the stall before this one
}

// cover adds the time from due to sent, and returns how much of it no earlier call has covered.
// Probes come in the order in which they were sent, which is not always that in which they were due.
func (s *stall) cover(due, sent time.Duration) time.Duration {
	if due > s.to {
		*s = stall{from: due, to: due, previousEnd: s.to}
	}
	covered := s.to - s.from
	s.from, s.to = max(min(s.from, due), s.previousEnd), sent
	return s.to - s.from - covered
}

func (n *Node) now() time.Duration { return time.Since(n.origin) }

// nextBeat returns the earliest time at which a new schedule can begin.
func (n *Node) nextBeat() time.Duration {
	return (max(n.now(), n.opening) + grid.Beat - 1).Truncate(grid.Beat)
}

// firstProbe returns when the node's newest stream starts. Multiples of the
// golden ratio spread any number of streams evenly over their period.
func (n *Node) firstProbe(now, transmit time.Duration) time.Duration {
	_, share := math.Modf(float64(n.sessions-1) * math.Phi)
	return (now + time.Duration(share*float64(transmit))).Truncate(grid.Tick)
}

// schedule sets a timer, and keeps the alarm on the earliest one.
func (n *Node) schedule(t *timers.Timer, deadline time.Duration) {
	n.queue.Set(t, deadline)
	if next := n.queue.Next(); next != n.armed && !n.firing {
		n.arm(next)
	}
}

// arm sets the alarm for a time on the node's clock.
func (n *Node) arm(deadline time.Duration) {
	n.armed = deadline
	if deadline == timers.Never {
		n.alarm.Set(timers.Never)
	} else {
		n.alarm.Set(deadline - n.now())
	}
}

// keepTime fires the timers that are due, and sets the alarm.
func (n *Node) keepTime() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.firing = true
	for busySince := n.queue.Next(); ; {
		n.awaitObservers()
		now := n.now()
		if now-busySince > tolerance {
			n.catchUp()
			busySince = n.now()
		}
		if n.closed {
			break
		}
		fired := n.queue.FireNext(now)
		if !fired {
			break
		}
	}
	n.firing = false
	n.arm(n.queue.Next())
}

// catchUp lets go of the lock until the replies that are waiting have been
// read, since their probes may be about to be given up. Its pause gives the
// other nodes of this process their turn, even on one processor.
func (n *Node) catchUp() {
	sockets := n.sockets
	n.mu.Unlock()
	defer n.mu.Lock()
	time.Sleep(grid.Tick)
	for _, s := range sockets {
		s.Drain()
	}
}
