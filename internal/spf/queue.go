package spf

// Queue is a binary min-heap. Unlike container/heap it does not allocate for
// each item, which is most of the time in a search. The zero value is empty.
type Queue[T any] struct {
	items []item[T]
}

type item[T any] struct {
	priority float64
	value    T
}

// Len returns the number of values queued.
func (q *Queue[T]) Len() int { return len(q.items) }

// Push adds a value.
func (q *Queue[T]) Push(priority float64, value T) {
	q.items = append(q.items, item[T]{priority, value})
	for i := len(q.items) - 1; i > 0; {
		parent := (i - 1) / 2
		if q.items[parent].priority <= q.items[i].priority {
			break
		}
		q.items[parent], q.items[i] = q.items[i], q.items[parent]
		i = parent
	}
}

// Pop removes the value with the lowest priority.
func (q *Queue[T]) Pop() (float64, T) {
	top, last := q.items[0], len(q.items)-1
	q.items[0] = q.items[last]
	q.items = q.items[:last]
	for i := 0; ; {
		child := 2*i + 1
		if child+1 < last && q.items[child+1].priority < q.items[child].priority {
			child++
		}
		if child >= last || q.items[i].priority <= q.items[child].priority {
			return top.priority, top.value
		}
		q.items[child], q.items[i] = q.items[i], q.items[child]
		i = child
	}
}
