package cspf

import (
	"slices"
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/pce/internal/ted"
)

func BenchmarkBoundedSearch(b *testing.B) { benchmarkSearch(b, mesh()) }

// benchmarkSearch times a least-cost search under delay and loss bounds, and one Dijkstra to the same tail, by turns.
func benchmarkSearch(b *testing.B, v *ted.View) {
	requests := bounded(v)
	var searches, dijkstras []time.Duration
	for i := 0; b.Loop(); i++ {
		r, began := requests[i%len(requests)], time.Now()
		spf.Toward(v.Topology, r.To, spf.IGP)
		between := time.Now()
		if _, err := Find(v, r); err != nil {
			b.Fatal(err)
		}
		searches, dijkstras = append(searches, time.Since(between)), append(dijkstras, between.Sub(began))
	}
	median := func(times []time.Duration) float64 { return float64(slices.Sorted(slices.Values(times))[len(times)/2]) }
	b.ReportMetric(median(searches), "search-ns")
	b.ReportMetric(median(dijkstras), "dijkstra-ns")
	b.ReportMetric(median(searches)/median(dijkstras), "times-dijkstra")
}
