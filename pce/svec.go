package pce

import (
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pcep"
)

const (
	// syncTimer is how long an SVEC waits for its requests (RFC 5440, appendix B).
	syncTimer = time.Minute
	// maxWaiting bounds the requests of a batch, and the requests that all waiting SVECs may name.
	maxWaiting = 256
)

// waitingSet is an SVEC with the end of its SyncTimer.
type waitingSet struct {
	pcep.SVEC
	deadline time.Time
}

// batch is the requests that SVEC objects tie together (RFC 5440, section 7.13).
// Two SVECs that name the same request are in the same batch.
type batch struct {
	sets     []waitingSet
	requests map[uint32]*pcep.Request // by Request-ID-number; nil for one that has yet to come
}

func (b *batch) ids() []uint32 { return slices.Sorted(maps.Keys(b.requests)) }

func (b *batch) names(id uint32) bool {
	_, named := b.requests[id]
	return named
}

func (b *batch) lacks(id uint32) bool { return b.requests[id] == nil }

func (b *batch) missing() []uint32 {
	return slices.DeleteFunc(b.ids(), func(id uint32) bool { return !b.lacks(id) })
}

// deadline returns when the first SVEC that still lacks a request runs out of
// time. It is the zero Time if the batch is complete.
func (b *batch) deadline() (first time.Time) {
	for _, set := range b.sets {
		if slices.ContainsFunc(set.RequestIDs, b.lacks) && (first.IsZero() || set.deadline.Before(first)) {
			first = set.deadline
		}
	}
	return first
}

// synchronizer holds the batches that are not complete. Only the worker uses it.
type synchronizer struct {
	waiting []*batch
}

// size counts the requests that the waiting SVECs name.
func (s *synchronizer) size() (n int) {
	for _, b := range s.waiting {
		for _, set := range b.sets {
			n += len(set.RequestIDs)
		}
	}
	return n
}

// add takes a PCReq. It returns the requests that are in no set, and the batches that are then complete.
func (s *synchronizer) add(
	sets []pcep.SVEC, requests []*pcep.Request, now time.Time,
) (alone []*pcep.Request, complete []*batch) {
	for _, set := range sets {
		s.join(waitingSet{SVEC: set, deadline: now.Add(syncTimer)})
	}
	for _, request := range requests {
		if at := slices.IndexFunc(s.waiting, func(b *batch) bool { return b.names(request.ID) }); at >= 0 {
			s.waiting[at].requests[request.ID] = request
		} else {
			alone = append(alone, request)
		}
	}
	return alone, s.take(func(b *batch) bool { return b.deadline().IsZero() })
}

// join makes one batch of a set and the batches that share a request with it.
func (s *synchronizer) join(set waitingSet) {
	joined := &batch{sets: []waitingSet{set}, requests: map[uint32]*pcep.Request{}}
	for _, id := range set.RequestIDs {
		joined.requests[id] = nil
	}
	overlapping := s.take(func(b *batch) bool { return slices.ContainsFunc(set.RequestIDs, b.names) })
	for _, b := range overlapping {
		joined.sets = append(joined.sets, b.sets...)
		maps.Copy(joined.requests, b.requests)
	}
	s.waiting = append(s.waiting, joined)
}

// deadlines lists when each waiting batch runs out of time.
func (s *synchronizer) deadlines() (all []time.Time) {
	for _, b := range s.waiting {
		all = append(all, b.deadline())
	}
	return all
}

// takeLacking removes and returns the batches that wait for any of these requests.
func (s *synchronizer) takeLacking(ids []uint32) []*batch {
	return s.take(func(b *batch) bool {
		return slices.ContainsFunc(ids, func(id uint32) bool { return b.names(id) && b.lacks(id) })
	})
}

func (s *synchronizer) takeExpired(now time.Time) []*batch {
	return s.take(func(b *batch) bool { return !b.deadline().After(now) })
}

func (s *synchronizer) takeAll() []*batch { return s.take(func(*batch) bool { return true }) }

// take removes and returns the batches that are wanted.
func (s *synchronizer) take(wanted func(*batch) bool) (taken []*batch) {
	var left []*batch
	for _, b := range s.waiting {
		if wanted(b) {
			taken = append(taken, b)
		} else {
			left = append(left, b)
		}
	}
	s.waiting = left
	return taken
}
