// Package probes_test checks meters on the kernel's forwarding, below PCEP.
package probes_test

import (
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

func TestProbes(t *testing.T) { RunSuite(t, "Probes") }

// triangle has two ways from a to c. The IGP takes the direct link, so a probe
// or a reply that leaves an LSP through b shows by its delay.
const triangle = `
nodes: {a: , b: , c: }
links:
  - {ends: [a, b], name: ab, delay: 20ms}
  - {ends: [b, c], name: bc, delay: 30ms, reverse: {delay: 60ms}}
  - {ends: [a, c], name: ac, delay: 5ms}
`

// The delays through b.
const (
	there     = 50 * time.Millisecond
	roundTrip = 130 * time.Millisecond
)

var dataplanes = []te.Dataplane{te.SRMPLS, te.SRv6, te.MPLSTE}

func protocols(dataplane te.Dataplane) []pm.Protocol {
	if dataplane == te.SRv6 {
		return []pm.Protocol{pm.STAMP, pm.TWAMP}
	}
	return []pm.Protocol{pm.STAMP, pm.TWAMP, pm.MPLSPM}
}

// lab is a network without speakers.
type lab struct {
	*emulator.Network
	*impair.Links
	topology *topologies.Topology
	nodes    map[string]*measure.Node
}

// build starts a measure.Node on every router but the bare ones.
func build(yaml string, bare ...string) lab {
	GinkgoHelper()
	return buildFor(GinkgoTB(), yaml, bare...)
}

func buildFor(t testing.TB, yaml string, bare ...string) lab {
	GinkgoHelper()
	topology := Must(topologies.Parse("lab.yaml", []byte(yaml)))
	network := Must(emulator.Build(t.Context(), topology))
	t.Cleanup(func() { Expect(network.Close()).To(Succeed()) })
	l := lab{network, Must(impair.Apply(network, topology, 1)), topology, map[string]*measure.Node{}}
	for _, node := range topology.Nodes {
		if !slices.Contains(bare, node.Name) {
			l.nodes[node.Name] = Must(measure.NewNode(network.Router(node)))
			t.Cleanup(func() { Expect(l.nodes[node.Name].Close()).To(Succeed()) })
		}
	}
	return l
}

func (l lab) node(name string) *topologies.Node   { return Must(l.topology.Node(name)) }
func (l lab) link(name string) *topologies.Link   { return Must(l.topology.Link(name)) }
func (l lab) router(name string) *emulator.Router { return l.Router(l.node(name)) }

// The ends of a link, as the start of a direction.
const forward, reverse = 0, 1

func (l lab) impair(link string, direction int, change topologies.ImpairmentChange) {
	GinkgoHelper()
	Expect(l.Change(l.Port(l.link(link).Ends[direction]), change)).To(Succeed())
}

// program sets up an LSP from a over the links.
func (l lab) program(lsp string, dataplane te.Dataplane, links ...string) measure.Path {
	GinkgoHelper()
	var route []te.Segment
	for _, link := range links {
		route = append(route, l.link(link).Ends[forward].Segment(dataplane))
	}
	path, _, err := l.router("a").Program(lsp, dataplane, route)
	Expect(err).NotTo(HaveOccurred())
	return path
}

// inbox collects what an observer hears.
type inbox[T any] struct {
	mu    sync.Mutex
	items []T
}

func (b *inbox[T]) put(item T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.items = append(b.items, item)
}

// take returns what has come since the last call.
func (b *inbox[T]) take() (items []T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	items, b.items = b.items, nil
	return items
}

// meter is a Meter at a, with its reports.
type meter struct {
	*measure.Meter
	inbox[pm.Report]
}

func (l lab) measure(path measure.Path, config pm.Config) *meter {
	GinkgoHelper()
	m := new(meter)
	m.Meter = Must(l.nodes["a"].Measure(path, config, measure.Observer{Report: m.put}))
	return m
}

// each lists one feature's part of the reports that have it.
func each[T comparable](reports []pm.Report, part func(pm.Report) T) (parts []T) {
	var none T
	for _, r := range reports {
		if p := part(r); p != none {
			parts = append(parts, p)
		}
	}
	return parts
}

func delayOf(r pm.Report) *pm.DelayReport         { return r.Delay }
func lossOf(r pm.Report) *pm.LossReport           { return r.Loss }
func bandwidthOf(r pm.Report) *pm.BandwidthReport { return r.Bandwidth }
func livenessOf(r pm.Report) pm.LivenessState     { return r.Liveness }

// everySecond measures and reports once a second.
func everySecond(protocol pm.Protocol, modes pm.Mode, transmit time.Duration) pm.Schedule {
	return pm.Schedule{Modes: modes, Protocol: protocol, Transmit: transmit, Interval: time.Second, Report: time.Second}
}

// near matches a measured delay. A real clock also counts the machine's other work.
func near(delay time.Duration) OmegaMatcher {
	excess := 25 * time.Millisecond
	if guest.VirtualTime() {
		excess = 200 * time.Microsecond
	}
	return And(BeNumerically(">=", delay), BeNumerically("<", delay+excess))
}

// expectDelay checks a mode's values on a path without jitter.
func expectDelay(stats pm.DelayStats, mode pm.Mode, delay time.Duration) {
	GinkgoHelper()
	Expect(stats.Mode).To(Equal(mode))
	Expect(stats.Min.Value).To(near(delay), "%v minimum", mode)
	if guest.VirtualTime() { // on a real clock, one pause of the machine moves these
		Expect(stats.Avg.Value).To(near(delay), "%v average", mode)
		Expect(stats.Max.Value).To(near(delay), "%v maximum", mode)
	}
}
