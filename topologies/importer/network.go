package importer

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// network is what a reader found, before it is made to fit the rules of a topology.
type network struct {
	name  string
	nodes []*node
	links []*link
	notes notes
}

type node struct {
	name string
	topofile.Node
}

type link [2]end

// end is one end of a link, with the direction that leaves it.
type end struct {
	node      *node
	addresses [families]netip.Prefix // a single address where the subnet is not known
	sid       te.Label
	direction
}

// The address families, as indexes.
const (
	ipv4 = iota
	ipv6
	families
)

type direction struct {
	metric, teMetric uint32 // a teMetric of 0 is the IGP metric
	colors           te.Colors
	utilization      units.Ratio
	delay, jitter    time.Duration
	loss             units.Ratio
	rate             units.Rate
}

func newEnd(at *node) end {
	return end{node: at, direction: direction{metric: topofile.DefaultMetric}}
}

func (n *network) addNode(name string) *node {
	added := &node{name: cleanName(name)}
	n.nodes = append(n.nodes, added)
	return added
}

// makeHub has a node stand for a shared medium, since a link has only two ends.
func (n *network) makeHub(hub *node) {
	hub.PCC.BuiltIn = topofile.NoPCC
	n.notes.add("made each bridge or shared segment a router with no PCC, which adds a hop", hub.name)
}

func (l *link) String() string { return l[0].node.name + "-" + l[1].node.name }

// file leaves out, with a note, whatever a topology may not have.
func (n *network) file() topofile.File {
	n.makeNamesUnique()
	file := topofile.File{Version: topofile.Version, Name: n.name}
	taken := newIdentifiers(&n.notes)
	for _, node := range n.nodes {
		taken.fitNode(node)
		file.Nodes = append(file.Nodes, yamlfile.Named[topofile.Node]{Name: node.name, Value: node.Node})
	}
	for _, l := range n.links {
		if l[0].node == l[1].node {
			n.notes.add("left out links from a node to itself", l[0].node.name)
			continue
		}
		n.fitImpairments(l)
		written := topofile.Link{
			Ends: []string{l[0].node.name, l[1].node.name},
			IPv4: taken.fitSubnet(l, ipv4), IPv6: taken.fitSubnet(l, ipv6), SIDs: taken.fitAdjacencies(l),
			Direction: l[0].changesFrom(newEnd(nil).direction),
			Reverse:   l[1].changesFrom(l[0].direction),
		}
		file.Links = append(file.Links, written)
	}
	n.fitSRGBs(&file)
	return file
}

func (n *network) fitImpairments(l *link) {
	for i := range l {
		d := &l[i].direction
		fits := func(what string, impairment topologies.Impairment) bool {
			err := impairment.Validate()
			if err != nil {
				n.notes.add("left out a "+what+" that is out of range", l.String())
			}
			return err == nil
		}
		keepIf(&d.delay, fits("delay", topologies.Impairment{Delay: d.delay}))
		keepIf(&d.jitter, fits("jitter", topologies.Impairment{Jitter: d.jitter}))
		keepIf(&d.loss, fits("loss", topologies.Impairment{Loss: d.loss}))
		keepIf(&d.rate, fits("rate", topologies.Impairment{Rate: d.rate}))
	}
}

func keepIf[T any](value *T, keep bool) {
	if !keep {
		*value = *new(T)
	}
}

// changesFrom returns the keys that make base into d.
func (d direction) changesFrom(base direction) topofile.Direction {
	// Until a TE metric is written, it follows the IGP metric.
	inheritedTE := base.teMetric
	if inheritedTE == 0 || inheritedTE == base.metric {
		inheritedTE = d.metric
	}
	return topofile.Direction{
		Metric:      changed(d.metric, base.metric),
		TEMetric:    changed(cmp.Or(d.teMetric, d.metric), inheritedTE),
		Colors:      changed(d.colors, base.colors),
		Utilization: changed(d.utilization, base.utilization),
		Impairment: topofile.Impairment{
			Delay: changed(d.delay, base.delay), Jitter: changed(d.jitter, base.jitter),
			Loss: changed(d.loss, base.loss), Rate: changed(d.rate, base.rate),
		},
	}
}

func changed[T comparable](value, base T) *T {
	if value == base {
		return nil
	}
	return &value
}
