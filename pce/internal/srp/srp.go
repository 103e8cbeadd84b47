// Package srp tracks the PCInitiate and PCUpd requests that a PCC has yet to
// answer, by their SRP-ID-numbers (RFC 8231, section 7.2). It sends nothing.
package srp

import (
	"context"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/internal/speaker/timer"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Timeout is how long a PCC has to answer a request (RFC 8281, section 5.3).
const Timeout = time.Minute

// Request is a request to instantiate, update, take over or delete one LSP, or the return of its delegation.
type Request struct {
	ID       uint32    // the SRP-ID-number, which Add assigns
	LSP      lspdb.Key // only Move changes it
	Name     string
	Deletion bool
	Return   bool

	// Intent is the LSP's definition once the PCC agrees; nil leaves the definition as it is.
	Intent *topologies.LSP
	// Dataplane is the path setup type that it has, and InPolicy says that it has an SR Policy association.
	Dataplane te.Dataplane
	InPolicy  bool
	// Groups are those that wait for its answer before another member is placed.
	Groups []pcep.Association
	// ForGroup says that it moves the LSP only for the sake of those groups.
	ForGroup bool
	// DuringOverwhelm says that the PCC was overwhelmed, and so ignores measurement attributes.
	DuringOverwhelm bool
	// Booked is the bandwidth of the new path, which is held beside that of the old one.
	Booked ted.Reservation
	// Slot is held for a measured LSP that has no PLSP-ID yet.
	Slot lspdb.Slot

	answer chan error
	timer  *timer.Timer
}

// Conclude gives Wait the outcome. It is called once, after Remove.
func (r *Request) Conclude(outcome error) { r.answer <- outcome }

// Wait returns the outcome. It needs no lock. If ctx ends first, the request still stands.
func (r *Request) Wait(ctx context.Context) error {
	select {
	case outcome := <-r.answer:
		return outcome
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

// Tracker holds the unanswered requests of one session. Its peer's lock guards it.
type Tracker struct {
	lock    sync.Locker
	expired func(*Request)

	lastID uint32
	byID   map[uint32]*Request
	byLSP  map[lspdb.Key][]*Request // oldest first
}

// NewTracker returns a tracker that takes lock, and calls expired, for each
// request that it still holds after the Timeout.
func NewTracker(lock sync.Locker, expired func(*Request)) *Tracker {
	return &Tracker{lock: lock, expired: expired, byID: map[uint32]*Request{}, byLSP: map[lspdb.Key][]*Request{}}
}

// Add numbers a request, and starts its Timeout.
func (t *Tracker) Add(r *Request) {
	t.lastID = t.lastID%(math.MaxUint32-1) + 1 // 0 and 0xFFFFFFFF are reserved
	r.ID = t.lastID
	r.answer = make(chan error, 1)
	r.timer = timer.After(t.lock, Timeout, func() { t.expired(r) })
	t.byID[r.ID] = r
	t.byLSP[r.LSP] = append(t.byLSP[r.LSP], r)
}

// Remove stops tracking a request.
func (t *Tracker) Remove(r *Request) {
	r.timer.Stop()
	delete(t.byID, r.ID)
	t.unlist(r)
}

// Move files a request under the PLSP-ID that its LSP has been given.
func (t *Tracker) Move(r *Request, to lspdb.Key) {
	t.unlist(r)
	r.LSP = to
	t.byLSP[to] = append(t.byLSP[to], r)
}

func (t *Tracker) unlist(r *Request) {
	t.byLSP[r.LSP] = slices.DeleteFunc(t.byLSP[r.LSP], func(other *Request) bool { return other == r })
	if len(t.byLSP[r.LSP]) == 0 {
		delete(t.byLSP, r.LSP)
	}
}

// Get returns the request with an SRP-ID-number, or nil.
func (t *Tracker) Get(id uint32) *Request { return t.byID[id] }

// Count returns how many requests are about an LSP.
func (t *Tracker) Count(lsp lspdb.Key) int { return len(t.byLSP[lsp]) }

// About returns the requests about an LSP, oldest first, in a new slice.
func (t *Tracker) About(lsp lspdb.Key) []*Request { return slices.Clone(t.byLSP[lsp]) }

// UpTo returns the requests that an answer to r settles, since a PCC may answer
// only the last of several about one LSP (RFC 8231, section 6.1).
func (t *Tracker) UpTo(r *Request) []*Request {
	about := t.About(r.LSP)
	return about[:slices.Index(about, r)+1]
}

// All returns every request, in a new slice and in no order.
func (t *Tracker) All() []*Request { return slices.Collect(maps.Values(t.byID)) }
