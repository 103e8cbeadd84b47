package topologies

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/internal/csid"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// The last 32 bits of the full SIDs that a node is assigned.
const (
	functionEnd   = 0x1
	functionDecap = 0xd6
	functionEndX  = 0xe << 16 // plus the port's place in Node.Ports, from 1

	// A lab takes the binding SIDs and the sources of a node's LSPs from this range.
	firstOfLSPs, lastOfLSPs = 0xb << 16, functionEndX - 1
)

// The local CSIDs that a node is assigned.
const (
	microEndX  = csid.FirstLocal + 1 // for its first link
	microDecap = csid.ID(0xffd6)
)

// End returns the node's SRv6 End SID.
func (n *Node) End() netip.Addr {
	if n.end.IsValid() {
		return n.end
	}
	return n.function(functionEnd)
}

// Decap returns the node's SRv6 End.DT6 SID, which is last in the packets of an LSP that ends there.
func (n *Node) Decap() netip.Addr {
	if n.decap.IsValid() {
		return n.decap
	}
	return n.function(functionDecap)
}

func (n *Node) function(f uint32) netip.Addr {
	sid := n.Locator.Addr().As16()
	binary.BigEndian.PutUint32(sid[12:], f)
	return netip.AddrFrom16(sid)
}

// assignSRv6SIDs checks the SRv6 SIDs that the file gives, and then assigns the rest around them.
func (t *Topology) assignSRv6SIDs(file *topofile.File) error {
	for i, node := range t.Nodes {
		given := &file.Nodes[i].Value
		sids := nodeSIDs{node: node, micro: t.MicroSIDs, taken: map[netip.Addr]bool{}}
		if err := sids.claimGiven(given, file.Links); err != nil {
			return err
		}
		if err := sids.assignRest(); err != nil {
			return file.Nodes[i].Key.Errorf("%w", err)
		}
	}
	return nil
}

// nodeSIDs hands out the SIDs of one locator.
type nodeSIDs struct {
	node  *Node
	micro bool
	taken map[netip.Addr]bool
}

func (s nodeSIDs) claimGiven(given *topofile.Node, links []topofile.Link) error {
	n := s.node
	if s.micro {
		if !csid.IsLocator(n.Locator) {
			return given.At.Get("locator").Errorf("with srv6: usid a locator is a /%d whose last %d bits are from 1 to %x, and this is %v",
				csid.LocatorBits, csid.Bits, csid.FirstLocal-1, n.Locator)
		}
		if n.end = n.Locator.Addr(); given.End.IsValid() && given.End != n.end {
			return given.At.Get("end").Errorf("with srv6: usid the End SID is the locator itself, %v", n.end)
		}
	} else if err := s.claim(&n.end, given.End, given.At, "end"); err != nil {
		return err
	}
	if err := s.claim(&n.decap, given.EndDT6, given.At, "end-dt6"); err != nil {
		return err
	}
	for _, port := range n.Ports {
		link := &links[port.Link.Index]
		if err := s.claim(&port.EndX, member(link.EndX, port.Index%2), link.At, "end-x"); err != nil {
			return err
		}
	}
	return nil
}

// claim sets a SID to what the file gives under a key, if it gives one.
func (s nodeSIDs) claim(sid *netip.Addr, given netip.Addr, mapping yamlfile.Node, key string) error {
	if !given.IsValid() {
		return nil
	}
	n, at := s.node, mapping.Get(key)
	ids := csid.Split(given).Used()
	switch first, last := n.function(firstOfLSPs), n.function(lastOfLSPs); {
	case !n.Locator.Contains(given):
		return at.Errorf("%v is outside %v, the locator of %q; give the node a locator that holds it", given, n.Locator, n.Name)
	case s.micro && (len(ids) != 2 || ids[1] < csid.FirstLocal):
		return at.Errorf("with srv6: usid this SID is the locator and %d bits from %x on, such as %v; it is %v",
			csid.Bits, csid.FirstLocal, s.local(microEndX), given)
	case !given.Less(first) && !last.Less(given):
		return at.Errorf("%v is from %v to %v, which the lab keeps for the node's LSPs", given, first, last)
	case s.taken[given]:
		return at.Errorf("%q already uses %v for another SID", n.Name, given)
	}
	*sid, s.taken[given] = given, true
	return nil
}

func (s nodeSIDs) assignRest() error {
	n := s.node
	s.assign(&n.end, functionEnd, 0)
	s.assign(&n.decap, functionDecap, microDecap)
	if most := int(microDecap - microEndX); s.micro && len(n.Ports) > most {
		return fmt.Errorf("with srv6: usid a node has at most %d links, and %q has %d", most, n.Name, len(n.Ports))
	}
	for i, port := range n.Ports {
		s.assign(&port.EndX, functionEndX+uint32(i+1), microEndX+csid.ID(i))
	}
	return nil
}

// assign gives a SID that is not set the first free function from the usual one on.
func (s nodeSIDs) assign(sid *netip.Addr, function uint32, id csid.ID) {
	for ; !sid.IsValid(); function, id = function+1, max(id+1, csid.FirstLocal) {
		candidate := s.node.function(function)
		if s.micro {
			candidate = s.local(id)
		}
		if !s.taken[candidate] {
			*sid, s.taken[candidate] = candidate, true
		}
	}
}

// local returns the SID that has the node's CSID, and then a local one.
func (s nodeSIDs) local(id csid.ID) netip.Addr {
	locator := csid.Split(s.node.Locator.Addr())
	return locator.With(locator.IDs[0], id)
}
