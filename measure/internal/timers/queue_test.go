package timers

import (
	"slices"
	"testing"
	"time"
)

func TestTimersFireInOrder(t *testing.T) {
	var q Queue
	var fired []int
	list := make([]Timer, 5)
	for i, deadline := range []time.Duration{30, 10, 50, 20, 40} {
		list[i].Fire = func(time.Duration) { fired = append(fired, i) }
		q.Set(&list[i], deadline)
	}
	q.Set(&list[2], 5)
	q.Set(&list[3], Never)
	for q.FireNext(30) {
	}
	if want := []int{2, 1, 0}; !slices.Equal(fired, want) || q.Next() != 40 {
		t.Errorf("fired %v with %v next, want %v with 40ns next", fired, q.Next(), want)
	}
}
