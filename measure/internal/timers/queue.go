// Package timers keeps many deadlines in order, so that one timer can serve them all.
package timers

import (
	"container/heap"
	"time"

	"github.com/pceplab/pceplab/internal/grid"
)

// Never is the deadline of a timer that is not set.
const Never = grid.Never

// Timer is one deadline. The zero value is not set.
type Timer struct {
	Fire func(now time.Duration)

	deadline time.Duration
	place    int // in the heap, from 1
}

// Queue holds the timers that are set. It reads no clock, and is not safe for concurrent use.
type Queue struct{ timers byDeadline }

// Set moves a timer's deadline. Never takes it out of the queue.
func (q *Queue) Set(t *Timer, deadline time.Duration) {
	moved := t.deadline != deadline
	t.deadline = deadline
	switch {
	case t.place == 0 && deadline != Never:
		heap.Push(&q.timers, t)
	case t.place != 0 && deadline == Never:
		heap.Remove(&q.timers, t.place-1)
	case t.place != 0 && moved:
		heap.Fix(&q.timers, t.place-1)
	}
}

// Next returns the earliest deadline, or Never.
func (q *Queue) Next() time.Duration {
	if len(q.timers) == 0 {
		return Never
	}
	return q.timers[0].deadline
}

// FireNext fires the earliest timer if it is due, and reports whether it was.
func (q *Queue) FireNext(now time.Duration) bool {
	if q.Next() > now {
		return false
	}
	t := q.timers[0]
	q.Set(t, Never)
	t.Fire(now)
	return true
}

type byDeadline []*Timer

func (h byDeadline) Len() int           { return len(h) }
func (h byDeadline) Less(i, j int) bool { return h[i].deadline < h[j].deadline }

func (h byDeadline) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].place, h[j].place = i+1, j+1
}

func (h *byDeadline) Push(x any) {
	t := x.(*Timer)
	*h = append(*h, t)
	t.place = len(*h)
}

func (h *byDeadline) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	(*h)[last], *h, t.place = nil, (*h)[:last], 0
	return t
}
