package cspf

import (
	"container/heap"
	"slices"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/topologies"
)

// maxOnce is the number of bits in label.visited.
const maxOnce = 64

// label is a path from the head to some node. Labels refer to each other by
// their index, and the head's is 0.
type label struct {
	port     *topologies.Port // the last hop
	used     [maxAxes]float64
	visited  uint64 // a bit for each node of search.once
	segments encoding
	passed   int32 // waypoints
	parent   int32
	rival    int32 // the label that was settled at the same node before this one
}

// search is a label-setting A* search. It settles labels in the order of the
// least that they can cost on reaching the tail, so the first there is the best.
type search struct {
	*problem
	usable        []bool
	once          []*topologies.Node // nodes that a path is kept from revisiting
	countSegments bool

	labels  []label
	settled []int32 // by node: the latest label settled there, or 0
	queue   queue
}

func (s *search) run() (solution, error) {
	s.start()
	return s.next()
}

func (s *search) start() {
	s.labels = append(s.labels[:0], label{passed: s.pass(0, nil, s.From)})
	s.settled = make([]int32, len(s.view.Topology.Nodes))
	s.queue = s.queue[:0]
	s.budget.spend(len(s.usable))
	if s.From != s.To {
		s.expand(0, s.From)
	}
}

// next returns the cheapest path that none of those returned before dominates.
func (s *search) next() (solution, error) {
	for len(s.queue) > 0 {
		if s.budget.exhausted() {
			return solution{}, ErrBudget
		}
		index := s.queue.pop()
		l := &s.labels[index]
		node := l.port.Peer.Node
		if s.dominated(l, node) {
			continue
		}
		l.rival, s.settled[node.Index] = s.settled[node.Index], index
		if node == s.To {
			return s.trace(index), nil
		}
		s.expand(index, node)
	}
	return solution{}, errInfeasible
}

func (s *search) expand(parent int32, node *topologies.Node) {
	for _, port := range node.Ports {
		next := port.Peer.Node
		if !s.usable[port.Index] || next == s.From {
			continue
		}
		l := s.labels[parent]
		l.parent = parent
		if !s.extend(&l, port) || s.dominated(&l, next) {
			continue
		}
		s.budget.spend(labelSteps)
		s.queue.push(entry{
			cost:  l.used[costAxis] + s.axes[costAxis].toTail[next.Index],
			tie:   l.used[tieAxis] + s.axes[tieAxis].toTail[next.Index],
			label: int32(len(s.labels)),
		})
		s.labels = append(s.labels, l)
	}
}

// extend adds a hop to l, and reports whether it can still become an answer.
func (s *search) extend(l *label, port *topologies.Port) bool {
	next := port.Peer.Node
	l.port = port
	for i := range s.axes {
		a := &s.axes[i]
		l.used[i] += a.weight[port.Index]
		if least := l.used[i] + a.toTail[next.Index]; least > a.limit || least == spf.Unusable {
			return false
		}
	}
	if bit := slices.Index(s.once, next); bit >= 0 {
		if l.visited&(1<<bit) != 0 {
			return false
		}
		l.visited |= 1 << bit
	}
	l.passed = s.pass(l.passed, port.Link, next)
	if next == s.To && int(l.passed) < len(s.Include) {
		return false
	}
	if s.countSegments {
		l.segments = l.segments.extend(s.view, port)
		return s.leastDepth(l.segments, next) <= int(s.MSD)
	}
	return true
}

// pass counts the waypoints that are behind a path once it has crossed link to node.
func (s *search) pass(passed int32, link *topologies.Link, node *topologies.Node) int32 {
	for _, here := range [...]Waypoint{{Link: link}, {Node: node}} {
		for int(passed) < len(s.Include) && (s.Include[passed] == here || s.AnyOf[int(passed)][here]) {
			passed++
		}
	}
	return passed
}

// dominated reports whether a label settled at node can go wherever l can, for no more.
// Having been settled first, such a label is known to be no worse in cost and tie-break.
func (s *search) dominated(l *label, node *topologies.Node) bool {
rivals:
	for i := s.settled[node.Index]; i != 0; i = s.labels[i].rival {
		s.budget.spend(1)
		rival := &s.labels[i]
		if rival.passed != l.passed || rival.visited&^l.visited != 0 || !rival.segments.noWorse(l.segments) {
			continue
		}
		for a := firstBoundAxis; a < len(s.axes); a++ {
			if rival.used[a] > l.used[a] {
				continue rivals
			}
		}
		return true
	}
	return false
}

func (s *search) trace(index int32) solution {
	used := s.labels[index].used
	found := solution{rank: [3]float64{0, used[costAxis], used[tieAxis]}}
	for ; index != 0; index = s.labels[index].parent {
		port := s.labels[index].port
		found.path = append(found.path, port)
		found.rank[0] = max(found.rank[0], s.load(port.Index))
	}
	slices.Reverse(found.path)
	return found
}

type entry struct {
	cost, tie float64
	label     int32
}

// queue is a heap of labels. Its push and pop avoid the allocation that heap.Push and heap.Pop make.
type queue []entry

func (q *queue) push(e entry) {
	*q = append(*q, e)
	heap.Fix(q, len(*q)-1)
}

func (q *queue) pop() int32 {
	top := (*q)[0].label
	heap.Pop(q)
	return top
}

func (q *queue) Len() int      { return len(*q) }
func (q *queue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(e any)    { *q = append(*q, e.(entry)) }

func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

func (q *queue) Less(i, j int) bool {
	a, b := &(*q)[i], &(*q)[j]
	switch {
	case a.cost != b.cost:
		return a.cost < b.cost
	case a.tie != b.tie:
		return a.tie < b.tie
	}
	return a.label < b.label
}
