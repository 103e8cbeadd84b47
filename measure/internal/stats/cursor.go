package stats

import "time"

// Cursor reads a ledger in order, one measurement interval at a time. A probe
// belongs to the interval in which it was due, whenever its reply comes.
type Cursor struct {
	ledger   *Ledger
	start    time.Duration
	interval time.Duration
	// lossThreshold is the least wait before a probe counts as lost (RFC 7680, section 2.8.2).
	lossThreshold time.Duration

	index int64         // of the next probe to read
	end   time.Duration // of the complete interval, counted from start; 0 while it is open
}

func newCursor(l *Ledger, start, interval, lossThreshold time.Duration) Cursor {
	c := Cursor{ledger: l, start: start, interval: interval, lossThreshold: lossThreshold, index: l.end()}
	if l.Next < start {
		c.index++ // an overdue probe of a stream that is already running
	}
	return c
}

// Index returns the index of the first probe that the cursor still needs.
func (c *Cursor) Index() int64 { return c.index }

// Deadline returns when the probe that the cursor waits for is given up, or Never.
func (c *Cursor) Deadline() time.Duration {
	l := c.ledger
	if c.end != 0 || c.index >= l.end() {
		return Never
	}
	deadline := l.giveUp(c.index, c.lossThreshold)
	if l.Next-deadline <= coalesce {
		return Never // the next probe's wake-up will do
	}
	return deadline
}

// peek returns the next probe of the open interval if its fate is known.
func (c *Cursor) peek(now time.Duration) *Probe {
	l := c.ledger
	if c.end != 0 || c.index >= l.end() {
		return nil
	}
	if p := l.at(c.index); p.answered || p.Unsent || now >= l.giveUp(c.index, c.lossThreshold) {
		return p
	}
	return nil
}

// pass moves on from the probe that peek returned, and notes if it completes its interval.
func (c *Cursor) pass() {
	l := c.ledger
	end := (l.at(c.index).Due - c.start).Truncate(c.interval) + c.interval
	following := l.Next
	c.index++
	if c.index < l.end() {
		following = l.at(c.index).Due
	}
	if following-c.start >= end {
		c.end = end
	}
}
