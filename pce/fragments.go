package pce

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pcep"
)

const (
	// fragmentTimer is how long a fragmented request waits for its last fragment.
	fragmentTimer = time.Minute
	// maxFragments bounds the fragments that a session may have waiting, and the failed requests that are remembered.
	maxFragments = 64
)

// assembler makes one request of its fragments (RFC 8306, section 3.13.1). Only the worker uses it.
type assembler struct {
	partial map[uint32]*partialRequest // by Request-ID-number
	held    int                        // the fragments in partial

	// failed lists the requests whose remaining fragments are dropped, lest the last be taken for a whole request.
	failed []uint32
}

type partialRequest struct {
	fragments []*pcep.Request
	deadline  time.Time
}

// add returns the request that a fragment completes, or nil. A request in one piece completes itself.
func (a *assembler) add(r *pcep.Request, now time.Time) *pcep.Request {
	if at := slices.Index(a.failed, r.ID); at >= 0 {
		if !r.Fragment {
			a.failed = slices.Delete(a.failed, at, at+1)
		}
		return nil
	}
	if r.Fragment {
		a.hold(r, now)
		return nil
	}
	earlier := a.take(r.ID)
	if earlier == nil {
		return r
	}
	whole := earlier[0]
	whole.Fragment = false
	for _, fragment := range append(earlier[1:], r) {
		whole.Leaves = append(whole.Leaves, fragment.Leaves...)
		mergeAttributes(&whole.Attributes, &fragment.Attributes)
	}
	return whole
}

// mergeAttributes adds a fragment's objects to those before it. Of several objects of one type, the first counts.
func mergeAttributes(whole, more *pcep.Attributes) {
	whole.LSPA, whole.XRO = cmp.Or(whole.LSPA, more.LSPA), cmp.Or(whole.XRO, more.XRO)
	whole.OF, whole.IRO = cmp.Or(whole.OF, more.OF), cmp.Or(whole.IRO, more.IRO)
	whole.Bandwidth = cmp.Or(whole.Bandwidth, more.Bandwidth)
	whole.Metrics = append(whole.Metrics, more.Metrics...)
	whole.Utilization = append(whole.Utilization, more.Utilization...)
	whole.Precision = append(whole.Precision, more.Precision...)
	whole.Associations = append(whole.Associations, more.Associations...)
	whole.Unknown = append(whole.Unknown, more.Unknown...)
}

func (a *assembler) hold(r *pcep.Request, now time.Time) {
	if a.partial == nil {
		a.partial = map[uint32]*partialRequest{}
	}
	if a.partial[r.ID] == nil {
		a.partial[r.ID] = &partialRequest{deadline: now.Add(fragmentTimer)}
	}
	a.partial[r.ID].fragments = append(a.partial[r.ID].fragments, r)
	a.held++
}

// take removes and returns the fragments of a request that have come so far.
func (a *assembler) take(id uint32) []*pcep.Request {
	p := a.partial[id]
	if p == nil {
		return nil
	}
	delete(a.partial, id)
	a.held -= len(p.fragments)
	return p.fragments
}

// isWaiting reports whether a request has yet to get its last fragment.
func (a *assembler) isWaiting(id uint32) bool { return a.partial[id] != nil }

// forget drops all that is known of a request, so that its number can be used again.
func (a *assembler) forget(id uint32) {
	a.take(id)
	a.failed = slices.DeleteFunc(a.failed, func(other uint32) bool { return other == id })
}

// fail gives up a request whose last fragment has yet to come.
func (a *assembler) fail(id uint32) {
	a.take(id)
	a.failed = append(a.failed[max(0, len(a.failed)+1-maxFragments):], id)
}

// takeExpired gives up the requests whose time has run out, or all of them if too many fragments wait.
func (a *assembler) takeExpired(now time.Time) (ids []uint32) {
	overfull := a.held > maxFragments
	for _, id := range slices.Sorted(maps.Keys(a.partial)) {
		if overfull || !a.partial[id].deadline.After(now) {
			a.fail(id)
			ids = append(ids, id)
		}
	}
	return ids
}

// deadlines lists when each waiting request runs out of time.
func (a *assembler) deadlines() (all []time.Time) {
	for _, p := range a.partial {
		all = append(all, p.deadline)
	}
	return all
}
