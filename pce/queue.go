package pce

import (
	"container/list"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/internal/speaker/timer"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
)

// workQueue holds the LSPs that a peer's worker is to decide about, now or
// later. An LSP is in it at most once, so it is never longer than the list of
// LSPs. The peer's lock guards it.
type workQueue struct {
	lock  sync.Locker
	ready chan struct{} // holds a token while there may be work

	waiting list.List // of lspdb.Key, oldest first
	entries map[lspdb.Key]*workEntry

	// tedChanged is closed once the TED differs from the one in which a search
	// failed. It is nil unless an LSP waits to be searched for again.
	tedChanged <-chan struct{}
}

// workEntry is what the queue remembers of one LSP. An LSP with nothing to remember has no entry.
type workEntry struct {
	place *list.Element // in waiting; nil unless a decision is due now
	timer *timer.Timer  // makes a decision due later

	// untried marks an intent that is still to be instantiated or taken over. Each
	// is tried once a session, so that the PCE does not insist on what the PCC refuses or removes.
	untried bool
	// failure is why the last search found no path, or "".
	failure string
}

func newWorkQueue(lock sync.Locker) *workQueue {
	return &workQueue{lock: lock, ready: make(chan struct{}, 1)}
}

// change calls f with an LSP's entry, and keeps the entry only if it then holds something.
func (q *workQueue) change(lsp lspdb.Key, f func(*workEntry)) {
	e := q.entries[lsp]
	if e == nil {
		e = new(workEntry)
	}
	f(e)
	if *e != (workEntry{}) {
		if q.entries == nil {
			q.entries = map[lspdb.Key]*workEntry{}
		}
		q.entries[lsp] = e
		return
	}
	delete(q.entries, lsp)
	if len(q.entries) == 0 {
		q.entries = nil // a map does not shrink, and state synchronization fills this one
	}
}

// push makes a decision about an LSP due now.
func (q *workQueue) push(lsp lspdb.Key) {
	q.change(lsp, func(e *workEntry) {
		if e.place == nil {
			e.place = q.waiting.PushBack(lsp)
			q.signal()
		}
	})
}

// pushAfter makes a decision about an LSP due after a delay, in place of any earlier delay.
func (q *workQueue) pushAfter(lsp lspdb.Key, delay time.Duration) {
	q.change(lsp, func(e *workEntry) {
		e.timer.Stop()
		e.timer = timer.After(q.lock, delay, func() {
			e.timer = nil
			q.push(lsp)
		})
	})
}

// pop returns the LSP that has waited longest.
func (q *workQueue) pop() (lsp lspdb.Key, ok bool) {
	front := q.waiting.Front()
	if front == nil {
		return lspdb.Key{}, false
	}
	lsp = q.waiting.Remove(front).(lspdb.Key)
	q.change(lsp, func(e *workEntry) { e.place = nil })
	q.signal()
	return lsp, true
}

func (q *workQueue) signal() {
	select {
	case q.ready <- struct{}{}:
	default:
	}
}

// addIntent queues an LSP that the PCE is to keep initiated.
func (q *workQueue) addIntent(name string) {
	lsp := lspdb.Key{Name: name}
	q.change(lsp, func(e *workEntry) { e.untried = true })
	q.push(lsp)
}

func (q *workQueue) isUntried(name string) bool {
	e := q.entries[lspdb.Key{Name: name}]
	return e != nil && e.untried
}

// noteFailure has an LSP pushed again by retryFailures, once tedChanged is
// closed. It returns whether the reason differs from the last one.
func (q *workQueue) noteFailure(lsp lspdb.Key, reason string, tedChanged <-chan struct{}) (isNew bool) {
	if q.tedChanged == nil {
		q.tedChanged = tedChanged
	}
	q.change(lsp, func(e *workEntry) {
		isNew = e.failure != reason
		e.failure = reason
	})
	return isNew
}

func (q *workQueue) retryFailures() {
	for _, lsp := range slices.SortedFunc(maps.Keys(q.entries), lspdb.Key.Compare) {
		if q.entries[lsp].failure != "" {
			q.push(lsp)
		}
	}
}

// settle ends the attempts to place an LSP.
func (q *workQueue) settle(lsp lspdb.Key) {
	q.change(lsp, func(e *workEntry) { e.untried, e.failure = false, "" })
}

// remove forgets an LSP altogether.
func (q *workQueue) remove(lsp lspdb.Key) {
	q.change(lsp, func(e *workEntry) {
		e.timer.Stop()
		if e.place != nil {
			q.waiting.Remove(e.place)
		}
		*e = workEntry{}
	})
}

func (q *workQueue) clear() {
	for lsp := range q.entries {
		q.remove(lsp)
	}
}
