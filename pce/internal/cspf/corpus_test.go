//go:build corpus

package cspf

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/topologies/importer"
	"github.com/pceplab/pceplab/units"
)

// BenchmarkBoundedSearchOnKdl has the delays of the network's geography. The file has no losses, so those are drawn.
func BenchmarkBoundedSearchOnKdl(b *testing.B) {
	file, err := os.Open(filepath.Join(os.Getenv("CORPUS"), "topology-zoo", "Kdl.graphml"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	imported, err := importer.Import("Kdl", file, importer.Options{})
	if err != nil {
		b.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, link := range imported.Topology.Links {
		loss := units.Ratio(random.Float64() / 1000)
		link.Ends[0].Impairment.Loss, link.Ends[1].Impairment.Loss = loss, loss
	}
	benchmarkSearch(b, ted.New(imported.Topology, "").View())
}
