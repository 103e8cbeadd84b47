package srp

import (
	"math"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/pce/internal/lspdb"
)

func ids(requests []*Request) (all []uint32) {
	for _, r := range requests {
		all = append(all, r.ID)
	}
	return all
}

func TestTracker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var expired []*Request
		tracker := NewTracker(&mu, func(r *Request) { expired = append(expired, r) })
		check := func(what string, got []*Request, want ...uint32) {
			t.Helper()
			if !slices.Equal(ids(got), want) {
				t.Errorf("%s: got %v, want %v", what, ids(got), want)
			}
		}
		named, reported := lspdb.Key{Name: "gold"}, lspdb.Key{ID: 7}
		first, second, third := &Request{LSP: named}, &Request{LSP: reported}, &Request{LSP: reported}

		mu.Lock()
		tracker.lastID = math.MaxUint32 - 2
		tracker.Add(first)
		tracker.Move(first, reported)
		tracker.Add(second)
		tracker.Add(third)
		check("under the name", tracker.About(named))
		check("the numbers skip both reserved values", tracker.About(reported), math.MaxUint32-1, 1, 2)
		check("settled by an answer to the second", tracker.UpTo(second), math.MaxUint32-1, 1)
		tracker.Remove(first)
		tracker.Remove(second)
		mu.Unlock()

		time.Sleep(Timeout + time.Second)
		mu.Lock()
		defer mu.Unlock()
		check("expired", expired, 2)
	})
}
