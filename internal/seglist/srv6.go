package seglist

import (
	"errors"
	"net/netip"

	"github.com/pceplab/pceplab/internal/csid"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// The behaviors of a lab's SIDs (RFC 8986, section 10.2, and RFC 9800, section 12.1).
const (
	endX           te.Behavior = 5
	endB6Encaps    te.Behavior = 14
	endDT6         te.Behavior = 18
	endUSD         te.Behavior = 28
	endNextCSIDUSD te.Behavior = 47
	endXNextCSID   te.Behavior = 52
)

// sid follows an SRv6 SID, which may be a container of several.
func (r *resolver) sid(s te.Segment) error {
	r.Stack = append(r.Stack, te.SID{Address: s.SID})
	err := r.wholeSID(s.SID)
	if errors.Is(err, ErrUnknownSID) && r.container(csid.Split(s.SID)) {
		return nil
	}
	if errors.Is(err, ErrUnknownSID) && s.Verify {
		return fault{ErrUnverifiable, err.Error()}
	}
	return err
}

// wholeSID follows a SID as a node advertises it.
func (r *resolver) wholeSID(sid netip.Addr) error {
	if bound := r.bound(r.End, te.SID{Address: sid}); bound != nil {
		r.Decapsulates = false
		return r.enter(te.SID{Address: sid}, bound)
	}
	port, err := r.follow(te.Segment{SID: sid}, ErrUnknownSID)
	if err == nil {
		r.Decapsulates, r.closed = port == nil, sid == r.End.Decap()
	}
	return err
}

// EndSIDs returns a node's End SID, and its uSID if that is another. Every locator
// that has the form of a uSID is one, whichever SIDs the node advertises.
func EndSIDs(t *topologies.Topology, node *topologies.Node) []netip.Addr {
	bare := node.Locator.Addr()
	if _, _, err := t.Follow(node, te.Segment{SID: bare}); err != nil && csid.IsLocator(node.Locator) {
		return []netip.Addr{node.End(), bare}
	}
	return []netip.Addr{node.End()}
}

// container follows each CSID in turn, and reports whether all are known (RFC 9800, section 4.1).
func (r *resolver) container(c csid.Container) bool {
	ids := c.Used()
	for i, id := range ids {
		// Linux cannot shift a container toward the node that is shifting it.
		if r.closed || i > 0 && id < csid.FirstLocal && id == ids[i-1] {
			return false
		}
		if id < csid.FirstLocal {
			node := r.Topology.NodeAt(c.With(id))
			if node == nil || node.Locator.Addr() != c.With(id) || !csid.IsLocator(node.Locator) {
				return false
			}
			r.route(node)
			r.Decapsulates = true
			continue
		}
		here := csid.Split(r.End.Locator.Addr())
		sid := here.With(here.IDs[0], id)
		// Linux has no End.B6.Encaps with NEXT-CSID, so a binding SID is found only right after its node, and last.
		isBinding := r.bound(r.End, te.SID{Address: sid}) != nil
		if isBinding && (i != len(ids)-1 || i == 0 || ids[i-1] != here.IDs[0]) {
			return false
		}
		if !r.Topology.MicroSIDs || here.Block != c.Block || r.wholeSID(sid) != nil {
			return false
		}
	}
	return len(ids) > 0
}

func withSID(s te.Segment, sid netip.Addr) te.Segment {
	s.SID = sid
	return s
}

// Describe adds the behavior and the structure of a SID that a node advertises, or that is a
// binding SID of the topology (RFC 9603, section 4.3.1). It leaves other segments as they are.
func Describe(t *topologies.Topology, s te.Segment) te.Segment {
	if !s.SID.IsValid() {
		return s
	}
	if t.Bound(nil, te.SID{Address: s.SID}) != nil {
		s.Behavior = endB6Encaps
		return s
	}
	node, port, err := t.Follow(nil, te.Segment{SID: s.SID})
	if err != nil {
		return s
	}
	if port != nil {
		node = port.Node
	}
	const functionEnd = csid.LocatorBits + csid.Bits
	micro := te.SIDStructure{Block: csid.BlockBits, Node: csid.Bits, Function: csid.Bits}
	switch {
	case s.SID == node.Decap() && t.MicroSIDs:
		s.Behavior, s.Structure = endDT6, micro
	case s.SID == node.Decap():
		s.Behavior, s.Structure = endDT6, fullStructure(node.Locator)
	case port != nil && t.MicroSIDs:
		micro.Argument = 128 - functionEnd
		s.Behavior, s.Structure = endXNextCSID, micro
	case port != nil:
		s.Behavior, s.Structure = endX, fullStructure(node.Locator)
	case t.MicroSIDs:
		micro.Function, micro.Argument = 0, 128-csid.LocatorBits
		s.Behavior, s.Structure = endNextCSIDUSD, micro
	default:
		s.Behavior, s.Structure = endUSD, fullStructure(node.Locator)
	}
	return s
}

// fullStructure takes a locator's last 16 bits for the node, and all that follows it for the function.
func fullStructure(locator netip.Prefix) te.SIDStructure {
	bits := uint8(locator.Bits())
	node := min(bits, 16)
	return te.SIDStructure{Block: bits - node, Node: node, Function: 128 - bits}
}
