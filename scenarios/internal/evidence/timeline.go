package evidence

import (
	"slices"
	"time"
)

// maxChanges is how many changes a timeline keeps. What came before them reads as the zero value.
const maxChanges = 64

// timeline is a value through the lab's time, oldest first. Before its first change it is the zero value.
type timeline[V any] []change[V]

type change[V any] struct {
	since time.Duration
	value V
}

// set gives the value from a moment on, in the place of any that was foreseen for later.
func (l *timeline[V]) set(since time.Duration, value V) {
	*l = append((*l)[:l.index(since)+1], change[V]{since, value})
	if len(*l) > maxChanges {
		*l = slices.Delete(*l, 0, 1)
	}
}

// index returns the place of the change in force at a moment, or -1.
func (l timeline[V]) index(moment time.Duration) int {
	i := len(l) - 1
	for i >= 0 && l[i].since > moment {
		i--
	}
	return i
}

func (l timeline[V]) at(moment time.Duration) (value V) {
	if i := l.index(moment); i >= 0 {
		return l[i].value
	}
	return value
}

// first returns the first moment of a span at which the value meets a test.
func (l timeline[V]) first(s span, test func(V) bool) (moment time.Duration, found bool) {
	if test(l.at(s.from)) {
		return s.from, true
	}
	for _, c := range l[l.index(s.from)+1:] {
		if c.since <= s.to && test(c.value) {
			return c.since, true
		}
	}
	return 0, false
}

// steadySince returns since when the value has been like the one at a moment.
func (l timeline[V]) steadySince(moment time.Duration, alike func(a, b V) bool) time.Duration {
	i := l.index(moment)
	if i < 0 {
		return 0
	}
	for i > 0 && alike(l[i-1].value, l[i].value) {
		i--
	}
	return l[i].since
}

// span is a stretch of the lab's time, with both its ends.
type span struct{ from, to time.Duration }

func (s span) length() time.Duration { return s.to - s.from }
