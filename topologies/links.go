package topologies

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
)

// maxWarnings bounds the warnings about one file.
const maxWarnings = 20

func (t *Topology) addLinks(file *topofile.File) error {
	for i := range file.Links {
		given := &file.Links[i]
		link, err := t.newLink(given)
		if err != nil {
			return err
		}
		t.Links = append(t.Links, link)
		if link.Name == "" {
			continue
		}
		if err := checkName(link.Name); err != nil {
			return given.At.Get("name").Errorf("%w", err)
		}
		if other := t.index.links[link.Name]; other != nil {
			return given.At.Get("name").Errorf("%q is already the name of the link on line %d", link.Name, file.Links[other.Index].At.Line())
		}
		t.index.links[link.Name] = link
	}
	t.nameLinks()
	return nil
}

// nameLinks calls the links that have no name a-b, a-b-2 and so on, passing over names that are taken.
func (t *Topology) nameLinks() {
	last := map[string]int{}
	for _, link := range t.Links {
		for base := link.Ends[0].Node.Name + "-" + link.Ends[1].Node.Name; link.Name == ""; {
			name := base
			last[base]++
			if last[base] > 1 {
				name = fmt.Sprintf("%s-%d", base, last[base])
			}
			if t.index.links[name] == nil && t.index.nodes[name] == nil {
				link.Name, t.index.links[name] = name, link
			}
		}
	}
}

func (t *Topology) newLink(given *topofile.Link) (*Link, error) {
	if err := t.checkPairs(given); err != nil {
		return nil, err
	}
	link := &Link{Name: given.Name, Index: len(t.Links)}
	if len(given.SRLG) > 0 {
		link.srlgs = new(given.SRLG)
	}
	for i, srlg := range given.SRLG {
		if slices.Contains(given.SRLG[:i], srlg) {
			return nil, given.At.Get("srlg").Item(i).Errorf("%d is given twice", srlg)
		}
		t.index.srlgs[srlg] = append(t.index.srlgs[srlg], link)
	}
	for end, name := range given.Ends {
		node, err := t.Node(name)
		if err != nil {
			return nil, given.At.Get("ends").Item(end).Errorf("%w", err)
		}
		if len(node.Ports) == maxPorts {
			return nil, given.At.Get("ends").Errorf("%q has more links than the limit of %d", name, maxPorts)
		}
		port := &Port{
			Index: 2*link.Index + end, Node: node, Link: link,
			IPv4: member(given.IPv4, end), IPv6: member(given.IPv6, end), SID: member(given.SIDs, end),
		}
		if err := port.configure([]*topofile.Direction{&given.Direction, &given.Reverse}[:end+1]); err != nil {
			return nil, err
		}
		link.Ends[end] = port
		node.Ports = append(node.Ports, port)
	}
	link.Ends[0].Peer, link.Ends[1].Peer = link.Ends[1], link.Ends[0]
	return link, nil
}

func (t *Topology) checkPairs(given *topofile.Link) error {
	switch {
	case len(given.Ends) != 2:
		return given.At.Get("ends").Errorf("a link joins two nodes, as in [a, b]; this names %d", len(given.Ends))
	case given.Ends[0] == given.Ends[1]:
		return given.At.Get("ends").Errorf("a link joins two different nodes; both ends are %q", given.Ends[0])
	}
	for _, list := range []struct {
		key    string
		length int
	}{{"ipv4", len(given.IPv4)}, {"ipv6", len(given.IPv6)}, {"sids", len(given.SIDs)}, {"end-x", len(given.EndX)}} {
		if list.length != 0 && list.length != 2 {
			return given.At.Get(list.key).Errorf("expected a list of two, one for each end; found %d", list.length)
		}
		if at, isGiven := given.At.Lookup(list.key); isGiven && at.IsSequence() && list.length == 0 && len(t.warnings) < maxWarnings {
			t.warnings = append(t.warnings, at.Errorf("an empty list is the same as none, so both ends are assigned theirs").Error())
		}
	}
	return nil
}

// member returns the zero value if the list was left out.
func member[T any](list []T, i int) (value T) {
	if i < len(list) {
		return list[i]
	}
	return value
}

// configure applies the link's own keys, then for the second end those under reverse.
func (p *Port) configure(layers []*topofile.Direction) error {
	var teMetric *uint32
	p.Metric = topofile.DefaultMetric
	for _, given := range layers {
		teMetric = cmp.Or(given.TEMetric, teMetric)
		set(&p.Metric, given.Metric)
		set(&p.Colors, given.Colors)
		set(&p.Utilization, given.Utilization)
		p.Impairment = p.Impairment.With(ImpairmentChange(given.Impairment))
		if err := p.Impairment.Validate(); err != nil {
			return pointAt(given.At, err)
		}
	}
	p.TEMetric = *cmp.Or(teMetric, &p.Metric)
	return nil
}
