package importer

import (
	"cmp"
	"net/netip"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// polaNode is a member of what "pola ted --json" prints.
type polaNode struct {
	ID       string     `yaml:"routerid,required"` // an IS-IS system ID, or OSPF's address
	Hostname string     `yaml:"hostname"`
	Base     te.Label   `yaml:"srgbbegin" max:"1048575"`
	End      te.Label   `yaml:"srgbend" max:"1048576"` // GoBGP adds the size to the base
	Links    []polaLink `yaml:"links" most:"10000"`
	Prefixes []struct {
		Prefix netip.Prefix `yaml:"prefix"`
		Index  *te.Label    `yaml:"sidindex" max:"1048575"`
	} `yaml:"prefixes"`
	SRv6 []struct {
		SIDs []netip.Addr `yaml:"sids"`
	} `yaml:"srv6sids"`
}

type polaLink struct {
	To      string      `yaml:"remotenode"`
	Local   polaAddress `yaml:"localip"`
	Remote  polaAddress `yaml:"remoteip"`
	SID     te.Label    `yaml:"adjsid"`
	Metrics []struct {
		Type  string `yaml:"type"`
		Value uint32 `yaml:"value"`
	} `yaml:"metrics"`
}

// polaAddress is an address, or a word for the lack of one.
type polaAddress struct{ address netip.Addr }

func (a *polaAddress) UnmarshalNode(n yamlfile.Node) error {
	switch strings.ToLower(n.Text()) {
	case "", "none", "invalid ip":
		return nil
	}
	return n.Decode(&a.address)
}

func (n *network) readPola(root yamlfile.Node) error {
	items, err := root.Items()
	if err != nil {
		return err
	}
	if len(items) > topofile.MaxNodes {
		return root.Errorf("there are %d nodes; the limit is %d", len(items), topofile.MaxNodes)
	}
	var ted []polaNode
	byID, subnets := map[string]*node{}, map[netip.Prefix]bool{}
	for _, item := range items {
		var given polaNode
		if err := item.Decode(&given); err != nil {
			return err
		}
		if byID[given.ID] != nil {
			return item.Get("routerid").Errorf("%q is repeated", given.ID)
		}
		ted, byID[given.ID] = append(ted, given), n.addPolaNode(given, subnets)
	}
	var edges []edge
	for _, from := range ted {
		for _, given := range from.Links {
			if byID[given.To] == nil {
				n.notes.add("left out edges with an end that is not in the database", byID[from.ID].name+"-"+given.To)
				continue
			}
			edges = append(edges, given.edge(byID[from.ID], byID[given.To], subnets))
		}
	}
	n.addEdges(edges)
	n.joinFamilies()
	n.noteMissingDelays()
	return nil
}

func (n *network) addPolaNode(given polaNode, subnets map[netip.Prefix]bool) *node {
	node := n.addNode(cmp.Or(given.Hostname, given.ID))
	node.setSRGB(given.Base, given.End)
	own := map[netip.Prefix]bool{}
	for _, p := range given.Prefixes {
		subnets[p.Prefix.Masked()], own[p.Prefix.Masked()] = true, true
		// Of several loopbacks, the first that has a SID stands for the node.
		switch address := p.Prefix.Addr(); {
		case !p.Prefix.IsSingleIP():
		case address.Is6():
			node.IPv6 = cmp.Or(node.IPv6, address)
		case p.Index != nil && given.Base != 0 && node.SID == 0:
			node.RouterID, node.SID = address, given.Base+*p.Index
		default:
			node.RouterID = cmp.Or(node.RouterID, address)
		}
	}
	if address, err := netip.ParseAddr(given.ID); err == nil && address.Is4() {
		node.RouterID = address
	}
	if len(given.SRv6) > 0 && len(given.SRv6[0].SIDs) > 0 {
		node.Locator = inSubnet(given.SRv6[0].SIDs[0], own).Masked()
		n.notes.add("kept SRv6 locators, in which the lab makes SIDs of its own", node.name)
	}
	return node
}

func (l polaLink) edge(from, to *node, subnets map[netip.Prefix]bool) edge {
	e, family := edge{end: newEnd(from), to: to}, ipv4
	if l.Local.address.Is6() {
		family = ipv6
	}
	e.addresses[family], e.remote[family], e.sid = inSubnet(l.Local.address, subnets), l.Remote.address, l.SID
	for _, metric := range l.Metrics {
		switch strings.TrimPrefix(strings.ToUpper(metric.Type), "METRIC_TYPE_") {
		case "IGP":
			e.metric = metric.Value
		case "TE":
			e.teMetric = metric.Value
		case "DELAY":
			e.delay = time.Duration(metric.Value) * time.Microsecond
		}
	}
	return e
}
