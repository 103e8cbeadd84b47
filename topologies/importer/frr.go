package importer

import (
	"cmp"
	"net/netip"
	"strconv"
	"time"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// frrTED is what FRR prints for commands such as "show isis mpls-te database json".
type frrTED struct {
	Vertices []struct {
		At       yamlfile.Node `yaml:",self"`
		ID       string        `yaml:"vertex-id,required"`
		Name     string        `yaml:"name"`
		RouterID netip.Addr    `yaml:"router-id"`
		IPv6     netip.Addr    `yaml:"router-id-v6"`
		SR       struct {
			Base te.Label `yaml:"srgb-lower" max:"1048575"`
			Size te.Label `yaml:"srgb-size" max:"1048575"`
			MSD  uint8    `yaml:"msd"`
		} `yaml:"segment-routing"`
	} `yaml:"vertices" most:"10000"`
	Edges   []frrEdge `yaml:"edges" most:"200000"`
	Subnets []struct {
		Prefix netip.Prefix `yaml:"subnet-id"`
		Vertex string       `yaml:"vertex-id"`
		SR     struct {
			SID   *te.Label `yaml:"pref-sid" max:"1048575"`
			Flags uint8     `yaml:"flags"`
		} `yaml:"segment-routing"`
	} `yaml:"subnets"`
}

type frrEdge struct {
	ID         string  `yaml:"edge-id"`
	From       string  `yaml:"local-vertex-id"`
	To         string  `yaml:"remote-vertex-id"`
	Metric     *uint32 `yaml:"metric"`
	Attributes struct {
		TEMetric uint32     `yaml:"te-metric"`
		Colors   te.Colors  `yaml:"admin-group"`
		Local4   netip.Addr `yaml:"local-address"`
		Remote4  netip.Addr `yaml:"remote-address"`
		Local6   netip.Addr `yaml:"local-address-v6"`
		Remote6  netip.Addr `yaml:"remote-address-v6"`
		Capacity float32    `yaml:"max-link-bandwidth"`
		Utilized float32    `yaml:"utilized-bandwidth"`
		Delay    uint32     `yaml:"delay"` // microseconds
		Jitter   uint32     `yaml:"jitter"`
		Loss     float64    `yaml:"loss"` // percent

		ExtendedColors yamlfile.Node `yaml:"extadmingroup"`
		RiskGroups     yamlfile.Node `yaml:"srlgs"`
	} `yaml:"edge-attributes"`
	SR []struct {
		SID te.Label `yaml:"adj-sid"`
	} `yaml:"segment-routing"`
}

// valueFlag marks a prefix SID that is a label and not an index, in IS-IS and
// OSPF alike (RFC 8667, section 2.1, and RFC 8665, section 5).
const valueFlag = 0x08

func (n *network) readFRR(root yamlfile.Node) error {
	var ted frrTED
	if err := root.Decode(&ted); err != nil {
		return err
	}
	if err := cmp.Or(misspelt(root, "vertices"), misspelt(root, "edges")); err != nil {
		return err
	}
	byID, bases := map[string]*node{}, map[*node]te.Label{}
	for _, v := range ted.Vertices {
		if byID[v.ID] != nil {
			return v.At.Get("vertex-id").Errorf("%q is repeated", v.ID)
		}
		name := v.ID
		if v.RouterID.IsValid() {
			name = v.RouterID.String()
		}
		node := n.addNode(cmp.Or(v.Name, name))
		node.RouterID, node.IPv6, node.MSD = v.RouterID, v.IPv6, v.SR.MSD
		node.setSRGB(v.SR.Base, v.SR.Base+v.SR.Size)
		byID[v.ID], bases[node] = node, v.SR.Base
	}
	subnets := map[netip.Prefix]bool{}
	for _, s := range ted.Subnets {
		subnets[s.Prefix.Masked()] = true
		node := byID[s.Vertex]
		if node == nil || s.SR.SID == nil || node.SID != 0 && s.Prefix.Addr() != node.RouterID {
			continue
		}
		if s.SR.Flags&valueFlag != 0 {
			node.SID = *s.SR.SID
		} else if bases[node] != 0 {
			node.SID = bases[node] + *s.SR.SID
		}
	}
	n.addFRREdges(ted.Edges, byID, subnets)
	return nil
}

func (n *network) addFRREdges(listed []frrEdge, byID map[string]*node, subnets map[netip.Prefix]bool) {
	owners := map[netip.Addr]*node{}
	for _, given := range listed {
		owners[given.Attributes.Local4], owners[given.Attributes.Local6] = byID[given.From], byID[given.From]
	}
	delete(owners, netip.Addr{})
	var edges []edge
	for _, given := range listed {
		a := given.Attributes
		e := edge{end: newEnd(byID[given.From]), to: cmp.Or(byID[given.To], owners[a.Remote4], owners[a.Remote6])}
		if e.node == nil || e.to == nil {
			n.notes.add("left out edges with an end that is not in the database", given.ID)
			continue
		}
		e.addresses = [families]netip.Prefix{inSubnet(a.Local4, subnets), inSubnet(a.Local6, subnets)}
		e.remote = [families]netip.Addr{a.Remote4, a.Remote6}
		if len(given.SR) > 0 {
			e.sid = given.SR[0].SID
		}
		e.direction = direction{
			metric: *cmp.Or(given.Metric, &e.metric), teMetric: a.TEMetric, colors: a.Colors,
			delay: time.Duration(a.Delay) * time.Microsecond, jitter: time.Duration(a.Jitter) * time.Microsecond,
			loss: units.Ratio(a.Loss / 100), rate: bandwidth(a.Capacity),
		}
		if a.Capacity > 0 && a.Utilized > 0 {
			e.utilization = units.Ratio(min(bandwidth(a.Utilized)/e.rate, 1))
		}
		place := e.node.name + "-" + e.to.name
		if given.Metric == nil {
			n.notes.add("assumed the IGP metric 10 where the database has none", place)
		}
		if !a.ExtendedColors.IsZero() || !a.RiskGroups.IsZero() {
			n.notes.add("left out extended administrative groups and shared risk groups", place)
		}
		edges = append(edges, e)
	}
	n.addEdges(edges)
	n.joinFamilies()
	n.noteMissingDelays()
}

// bandwidth undoes the rounding of the IGP's 32-bit floats, in which 100000000000 is 99999997952.
func bandwidth(bytesPerSecond float32) units.Rate {
	shortest, _ := strconv.ParseFloat(strconv.FormatFloat(float64(bytesPerSecond), 'g', -1, 32), 64)
	return units.Rate(shortest)
}
