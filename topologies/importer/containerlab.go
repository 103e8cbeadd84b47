package importer

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

type clabFile struct {
	Name     string `yaml:"name"`
	Topology struct {
		Defaults clabNode               `yaml:"defaults"`
		Groups   yamlfile.Map[clabNode] `yaml:"groups" most:"10000"`
		Nodes    yamlfile.Map[clabNode] `yaml:"nodes" most:"10000"`
		Links    []clabLink             `yaml:"links" most:"100000"`
	} `yaml:"topology"`
}

type clabNode struct {
	Kind        string `yaml:"kind"`
	Group       string `yaml:"group"`
	NetworkMode string `yaml:"network-mode"`
}

type clabLink struct {
	At        yamlfile.Node  `yaml:",self"`
	Type      string         `yaml:"type"`
	Endpoints []clabEndpoint `yaml:"endpoints" most:"2"`
	Endpoint  *clabEndpoint  `yaml:"endpoint"` // of a link that leaves the lab
	IPv4      []clabAddress  `yaml:"ipv4" most:"2"`
	IPv6      []clabAddress  `yaml:"ipv6" most:"2"`
}

// clabEndpoint is written as node:interface, or with keys.
type clabEndpoint struct {
	Node string      `yaml:"node,required"`
	IPv4 clabAddress `yaml:"ipv4"`
	IPv6 clabAddress `yaml:"ipv6"`
}

func (e *clabEndpoint) UnmarshalNode(n yamlfile.Node) error {
	if n.IsScalar() {
		e.Node, _, _ = strings.Cut(n.Text(), ":")
		return nil
	}
	type keys clabEndpoint
	return n.Decode((*keys)(e))
}

// clabAddress may be empty.
type clabAddress struct{ prefix netip.Prefix }

func (a *clabAddress) UnmarshalNode(n yamlfile.Node) error {
	if n.IsScalar() && n.Text() == "" {
		return nil
	}
	return n.Decode(&a.prefix)
}

func (n *network) readContainerlab(root yamlfile.Node) error {
	var file clabFile
	if err := root.Decode(&file); err != nil {
		return err
	}
	if err := cmp.Or(misspelt(root.Get("topology"), "nodes"), misspelt(root.Get("topology"), "links")); err != nil {
		return err
	}
	n.name = file.Name
	n.notes.add("read only nodes, links and link addresses, and not images, commands or configurations; no link has a delay", "")
	byName := n.addClabNodes(&file)
	for _, given := range file.Topology.Links {
		if err := n.addClabLink(given, byName); err != nil {
			return err
		}
	}
	return nil
}

func (n *network) addClabNodes(file *clabFile) map[string]*node {
	groups, defaults := map[string]clabNode{}, file.Topology.Defaults
	for _, group := range file.Topology.Groups {
		groups[group.Name] = group.Value
	}
	byName, hosts := map[string]*node{}, map[string]string{}
	for _, given := range file.Topology.Nodes {
		group := groups[cmp.Or(given.Value.Group, defaults.Group)]
		byName[given.Name] = n.addNode(given.Name)
		if kind := strings.ToLower(cmp.Or(given.Value.Kind, group.Kind, defaults.Kind)); kind == "bridge" || kind == "ovs-bridge" {
			n.makeHub(byName[given.Name])
		}
		if host, shares := strings.CutPrefix(cmp.Or(given.Value.NetworkMode, group.NetworkMode), "container:"); shares {
			hosts[given.Name] = host
		}
	}
	// A container in another's namespace, such as a line card, is part of that router.
	parts := map[*node]bool{}
	for _, given := range file.Topology.Nodes {
		if name, shares := hosts[given.Name]; shares && byName[name] != nil && hosts[name] == "" {
			n.notes.add("merged nodes into the one whose network namespace they share", given.Name+" into "+name)
			parts[byName[given.Name]], byName[given.Name] = true, byName[name]
		}
	}
	n.nodes = slices.DeleteFunc(n.nodes, func(node *node) bool { return parts[node] })
	return byName
}

func (n *network) addClabLink(given clabLink, byName map[string]*node) error {
	const outside = "left out links that lead out of the lab"
	if given.Endpoint != nil {
		n.notes.add(outside, given.Endpoint.Node+" to "+given.Type)
		return nil
	}
	if err := misspelt(given.At, "endpoints"); err != nil {
		return err
	}
	at := given.At.Get("endpoints")
	if len(given.Endpoints) != 2 {
		return at.Errorf("a link has two endpoints, as in [a:eth1, b:eth1]; this has %d", len(given.Endpoints))
	}
	var l link
	for i, endpoint := range given.Endpoints {
		l[i] = newEnd(byName[endpoint.Node])
		switch {
		case l[i].node != nil:
		case slices.Contains([]string{"host", "macvlan", "mgmt-net"}, endpoint.Node):
			n.notes.add(outside, given.Endpoints[1-i].Node+" to "+endpoint.Node)
			return nil
		default:
			return at.Item(i).Errorf("unknown node %q%s", endpoint.Node, suggest(endpoint.Node, byName))
		}
		l[i].addresses = [families]netip.Prefix{endpoint.IPv4.prefix, endpoint.IPv6.prefix}
		for family, addresses := range [families][]clabAddress{given.IPv4, given.IPv6} {
			if i < len(addresses) {
				l[i].addresses[family] = addresses[i].prefix
			}
		}
	}
	n.links = append(n.links, &l)
	return nil
}

var variable = regexp.MustCompile(`\$\{(\w+)(:?[-=]([^{}\n]*))?\}`)

// expandVariables does what containerlab does before it parses, but without the
// environment, so that a file gives the same topology to everyone.
func (n *network) expandVariables(text []byte) []byte {
	return variable.ReplaceAllFunc(text, func(use []byte) []byte {
		match := variable.FindSubmatch(use)
		if match[2] == nil {
			n.notes.add("put their names in the place of variables that have no default", string(match[1]))
			return match[1]
		}
		n.notes.add("used the defaults of variables", string(match[1]))
		return match[3]
	})
}

func explainTemplate(text []byte, err error) error {
	if err != nil && bytes.Contains(text, []byte("{{")) {
		return fmt.Errorf("%w; if the file is a template, import what containerlab renders from it", err)
	}
	return err
}
