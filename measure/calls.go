package measure

import "sync"

// longestBacklog is how many calls may wait for slow observers. Beyond it the
// node stops sending probes, which bounds its memory and shows in its Lateness.
const longestBacklog = 1 << 16

// calls queues results for the observers, so that a slow one delays no probe.
type calls struct {
	changed sync.Cond
	waiting []call
}

// call runs with the node's lock held, and returns what to run without it, or
// nil if its meter has stopped or no longer measures the feature.
type call func() func()

func (n *Node) enqueue(c call) {
	n.calls.waiting = append(n.calls.waiting, c)
	n.calls.changed.Broadcast()
}

// awaitObservers lets go of the lock while the backlog is full.
func (n *Node) awaitObservers() {
	for len(n.calls.waiting) >= longestBacklog && !n.closed {
		n.calls.changed.Wait()
	}
}

// deliver makes the calls, in order, until the node is closed.
func (n *Node) deliver() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for !n.closed {
		if len(n.calls.waiting) == 0 {
			n.calls.changed.Wait()
			continue
		}
		run := n.calls.waiting[0]()
		n.calls.waiting[0], n.calls.waiting = nil, n.calls.waiting[1:]
		n.calls.changed.Broadcast()
		if run != nil {
			n.mu.Unlock()
			run()
			n.mu.Lock()
		}
	}
}
