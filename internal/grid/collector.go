package grid

import (
	"runtime"
	"runtime/debug"
	"sync"
	"time"
)

// Ballast is how many bytes of the heap PostponeCollection takes for good.
const Ballast = 64 << 20

// ballast raises the heap's size between two garbage collections by Ballast. Its own pages are never touched.
var ballast = sync.OnceValue(func() []byte {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // the allocation would start a collection of its own
	return make([]byte, Ballast)
})

// PostponeCollection keeps the garbage collector from running until a minute has passed or
// about 30 MB have been allocated. On one virtual processor a collection takes 20 ms, in which senders miss their phases.
func PostponeCollection() {
	ballast()
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	forcedSoon := time.Since(time.Unix(0, int64(heap.LastGC))) > time.Minute // the runtime collects every two minutes
	if forcedSoon || heap.HeapAlloc+Ballast/2 > heap.NextGC {
		runtime.GC()
	}
}
