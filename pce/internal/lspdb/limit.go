package lspdb

import "sync/atomic"

// Limit bounds the LSPs that are measured, over all sessions (draft-gandhi-pce-pm,
// section 12.5). It is safe for concurrent use. The zero value sets no bound.
type Limit struct {
	Most  int
	taken atomic.Int64
}

// Taken counts the slots that are held. Without a bound, none is.
func (l *Limit) Taken() int { return int(l.taken.Load()) }

// Slot is one LSP's share of a Limit. The zero value holds none.
type Slot struct{ of *Limit }

// Available reports whether Take would succeed now.
func (s *Slot) Available(l *Limit) bool { return s.of != nil || l.Most == 0 || l.Taken() < l.Most }

// Take gets a share unless s holds one, and reports whether the LSP may be measured.
func (s *Slot) Take(l *Limit) bool {
	if s.of != nil || l.Most == 0 {
		return true
	}
	for taken := l.taken.Load(); taken < int64(l.Most); taken = l.taken.Load() {
		swapped := l.taken.CompareAndSwap(taken, taken+1)
		if swapped {
			s.of = l
			return true
		}
	}
	return false
}

// MoveTo hands the share, if s holds one, to a slot that holds none.
func (s *Slot) MoveTo(other *Slot) {
	if other.of == nil {
		other.of, s.of = s.of, nil
	}
}

// Release gives back the share, if s holds one.
func (s *Slot) Release() {
	if s.of != nil {
		s.of.taken.Add(-1)
		s.of = nil
	}
}
