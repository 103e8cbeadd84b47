package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/system/memory"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// shape is a lab that is large in one way. Its nodes are n0, n1 and so on, and its
// first links join them in a row. It has one measured LSP, which must report the delay of its links.
type shape struct {
	name         string
	nodes, links int
	head         string // the keys of n0
	probed       string // the keys of the measured LSP, which starts at n0
	hops         int    // of that LSP
	lsps         string // further LSPs
}

// memoryShapes each weigh one part of a lab, for lablimit.Memory.
var memoryShapes = []shape{
	{name: "300 nodes", nodes: 300, links: 299, hops: 1},
	{name: "128 nodes, with routes between all", nodes: 128, links: 127, hops: 1},
	{name: "130 nodes and 1,500 links", nodes: 130, links: 1500, hops: 1},
	{name: "10 nodes and a node SID of 1,000,000", nodes: 10, links: 9, hops: 1, head: "sid: 1000000"},
	{name: "2,000 LSPs", nodes: 2, links: 1, hops: 1, lsps: "{name: x, count: 2000, from: n0, to: n1}"},
	{name: "1,000 measured LSPs", nodes: 2, links: 1, hops: 1, lsps: "{name: x, count: 1000, from: n0, to: n1, measure: {delay: {}}}"},
	{name: "300 LSPs with counters", nodes: 2, links: 1, hops: 1, lsps: "{name: x, count: 300, from: n0, to: n1, measure: {bandwidth: {}}}"},
}

// limitShapes are at the limits that the manual states.
var limitShapes = []shape{
	{name: "125 SRv6 segments", nodes: 126, links: 125, hops: 125, head: "msd: 255", probed: "dataplane: srv6"},
	{name: "252 hops", nodes: 253, links: 252, hops: 252, probed: "dataplane: mpls-te"},
	{
		name: "32,767 LSPs, and all 14,900 labels of a node", nodes: 2, links: 1, hops: 1,
		lsps: "{name: x, count: 14899, from: n0, to: n1}, {name: y, count: 17867, from: n0, to: n1, dataplane: srv6}",
	},
	{name: "4,966 mpls-te LSPs at a node", nodes: 2, links: 1, hops: 1, lsps: "{name: x, count: 4966, from: n0, to: n1, dataplane: mpls-te}"},
	{name: "1,500 nodes with a session each", nodes: 1500, links: 1499, hops: 1},
	{name: "220 nodes and 24,090 links", nodes: 220, links: 24090, hops: 1},
}

var shapes = slices.Concat(memoryShapes, limitShapes)

const shapeDelay = time.Millisecond // of each link

func (s shape) topology() (*topologies.Topology, error) {
	var text strings.Builder
	fmt.Fprintf(&text, "nodes:\n  n0: {%s}\n", s.head)
	for i := 1; i < s.nodes; i++ {
		fmt.Fprintf(&text, "  n%d:\n", i)
	}
	text.WriteString("links:\n")
	for apart, left := 1, s.links; left > 0; apart++ {
		for i := 0; i+apart < s.nodes && left > 0; i, left = i+1, left-1 {
			fmt.Fprintf(&text, "  - {ends: [n%d, n%d], delay: %v}\n", i, i+apart, shapeDelay)
		}
	}
	fmt.Fprintf(&text, "lsps: [{name: probed, from: n0, to: n%d, measure: {delay: {interval: 1s, report: 1s}}, %s}, %s]\n", s.hops, s.probed, s.lsps)
	return topologies.Parse(s.name, []byte(text.String()))
}

func runShape(ctx context.Context, index int) (err error) {
	s, gauge := shapes[index], memory.NewGauge()
	topology, errTopology := s.topology()
	before, errBefore := gauge.Level()
	if err := errors.Join(errTopology, errBefore); err != nil {
		return err
	}
	up := map[string]bool{}
	lab, err := Start(ctx, topology, Options{Events: func(e events.Event) {
		if lsp, ok := e.Body.(events.LSP); ok && lsp.Error == 0 && lsp.State != events.LSPDown {
			up[e.LSP] = true
			if len(up) == len(topology.LSPs) {
				mark("all", 1)
			}
		}
	}})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lab.Close()) }()
	mark("up", 0)
	errWait := lab.Wait(2 * time.Second)
	injected := time.Duration(s.hops) * shapeDelay
	_, errDelay := lab.Expect(See(Event("delay").Of("probed").With("avg", Between(injected, injected+injected/5))))
	after, errAfter := gauge.Level()
	mark("took", float64(before.Available-after.Available))
	return errors.Join(errWait, errDelay, errAfter)
}

// measureShape runs one of shapes in a guest that is sized for it.
func measureShape(index int) func(context.Context) ([]line, error) {
	return func(ctx context.Context) ([]line, error) {
		topology, err := shapes[index].topology()
		if err != nil {
			return nil, err
		}
		estimate := lablimit.Memory(topology)
		o, err := inSizedGuest(ctx, "shape", index, estimate)
		if err == nil && o.value["all"] == 0 {
			err = errors.New("some LSPs did not come up")
		}
		return []line{{
			shapes[index].name, fmt.Sprintf("%v; %.0f s (up: %.0f s)", units.Size(o.value["took"]), o.span(), o.at["up"]-o.at["start"]),
			fmt.Sprint("Estimate: ", estimate), times(o.value["took"], float64(estimate)),
		}}, err
	}
}

// shapeRows returns the rows memory-1, memory-2 and so on, and then limit-1 and so on.
func shapeRows() (rows []row) {
	for i := range shapes {
		name := fmt.Sprint("memory-", i+1)
		if i >= len(memoryShapes) {
			name = fmt.Sprint("limit-", i+1-len(memoryShapes))
		}
		rows = append(rows, row{name, measureShape(i)})
	}
	return rows
}
