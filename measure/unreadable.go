package measure

import (
	"net/netip"
	"time"
)

// OnUnreadable has observe called, under the rules of an Observer, for each STAMP
// or TWAMP reply that cannot be read. The probe that it answers counts as lost.
func (n *Node) OnUnreadable(observe func(from netip.Addr, cause error)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.unreadable = observe
}

// noteUnreadable queues a call for OnUnreadable's function. It leaves half the
// backlog free, so that a flood of bad replies cannot stop the probes.
func (n *Node) noteUnreadable(from netip.Addr, cause error) {
	if observe := n.unreadable; observe != nil && len(n.calls.waiting) < longestBacklog/2 {
		n.enqueue(func() func() { return func() { observe(from, cause) } })
	}
}

// neverSent reports whether a reply's copy of the sender's timestamp cannot be that of a probe.
// A duplicate, or the late reply to an earlier stream, has a timestamp that the ledger has forgotten.
func (n *Node) neverSent(s *stream, sent time.Time) bool {
	if s.ledger.Has(sent.UnixNano()) {
		return false
	}
	return sent.Before(n.origin) || s.ledger.Covers(sent.UnixNano())
}
