// Package seglist says where a whole segment list or explicit route leads, in any
// of the forms that speakers write it. The PCE, the PCC, the observer and the
// emulator all read routes through it, so they cannot disagree.
package seglist

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// The errors of Resolve each wrap one of these.
var (
	ErrUnknownSID   = errors.New("unknown SID")
	ErrUnknownNAI   = errors.New("unknown NAI") // or the address of an RSVP-TE hop
	ErrBadLabel     = errors.New("bad label")
	ErrBeyondSRGB   = errors.New("the SID index exceeds the SRGB")
	ErrBeyondSRLB   = errors.New("the SID index exceeds the SRLB")
	ErrStrictHop    = errors.New("bad strict node")
	ErrOutOfPlace   = errors.New("the SID cannot be used at this place in a list")
	ErrUnverifiable = errors.New("SID verification fails") // an unknown SID that has the V flag
)

// fault is an error that has its own text, and matches one of the kinds above.
type fault struct {
	kind error
	text string
}

func (f fault) Error() string { return f.text }
func (f fault) Unwrap() error { return f.kind }

func faultf(kind error, format string, args ...any) error {
	return fault{kind, fmt.Sprintf(format, args...)}
}

// Leg is a part of a route that moves a packet. With neither Port nor Bound it follows the IGP.
type Leg struct {
	From, To *topologies.Node
	Port     *topologies.Port
	Bound    []*topologies.LSP // behind a binding SID; one of them forwards
}

// List is a resolved route.
type List struct {
	Legs []Leg
	End  *topologies.Node // the head, if there are no legs

	// Segments are those that were given, with a SID for each that had only an NAI.
	Segments []te.Segment
	// Stack has the label or the SRv6 SID of each segment. A label is the one
	// that the node which reads it knows, and the head reads the first. MPLS-TE has none.
	Stack []te.SID

	// Service are the last labels of Stack, which End reads and the topology does not have.
	Service []te.Label
	// Decapsulates says that the last SID is an End or an End.DT6, which take the packet out of its encapsulation.
	Decapsulates bool
}

// Ends is what a route is read against.
type Ends struct {
	Topology *topologies.Topology
	Head     *topologies.Node
	// Tail is the only node that may read service labels. If it is nil, any but Head may.
	Tail *topologies.Node
	// Dataplane chooses the SID for an NAI that comes alone.
	Dataplane te.Dataplane
	// Bindings adds to the binding SIDs of the topology. It may be nil.
	Bindings *Bindings
}

// Resolve follows segments from the head. It does not check that they end at the tail.
func (e Ends) Resolve(segments []te.Segment) (List, error) {
	r := resolver{Ends: e, List: List{End: e.Head, Segments: make([]te.Segment, 0, len(segments))}}
	for i, s := range segments {
		var err error
		switch {
		case r.closed:
			err = faultf(ErrOutOfPlace, "a segment follows the End.DT6 SID of %q, which must be last", r.End.Name)
		case isHop(s):
			err = r.hop(segments, i)
		case s.SID.IsValid():
			err = r.sid(s)
		case s.ExplicitNull:
			err = r.explicitNull(s)
		case s.HasIndex:
			err = r.index(s)
		case s.Label != 0:
			err = r.label(s.Label)
		case e.Dataplane == te.MPLSTE:
			_, err = r.follow(s, ErrUnknownNAI)
		default:
			s, err = r.nai(s)
		}
		if err != nil {
			return List{}, err
		}
		r.Segments = append(r.Segments, s)
	}
	if len(r.Legs) == 0 && len(segments) > 0 && segments[0].ExplicitNull {
		return List{}, faultf(ErrBadLabel, "explicit null leads nowhere by itself")
	}
	return r.List, nil
}

// resolver is a list so far. Its End is where the packet is.
type resolver struct {
	Ends
	List
	closed bool // the last SID is an End.DT6
}

// follow moves the packet by a segment that the topology knows, and returns the port that it last leaves through.
func (r *resolver) follow(s te.Segment, unknown error) (*topologies.Port, error) {
	to, port, err := r.Topology.Follow(r.End, s)
	switch {
	case err != nil:
		return nil, fault{unknown, err.Error()}
	case port != nil:
		r.cross(port)
	default:
		r.route(to)
	}
	return port, nil
}

// route moves the packet along the IGP's path to a node.
func (r *resolver) route(to *topologies.Node) {
	if to != r.End {
		r.Legs, r.End = append(r.Legs, Leg{From: r.End, To: to}), to
	}
}

// cross moves the packet to a port, and through it.
func (r *resolver) cross(port *topologies.Port) {
	r.route(port.Node)
	r.Legs, r.End = append(r.Legs, Leg{From: r.End, To: port.Peer.Node, Port: port}), port.Peer.Node
}

// enter moves the packet through the LSPs behind a binding SID (RFC 9256, section 6).
func (r *resolver) enter(sid te.SID, bound []*topologies.LSP) error {
	r.route(bound[0].From)
	// Lists that began with each other's binding SIDs would keep a packet inside the head-end for ever.
	if len(r.Legs) == 0 {
		return faultf(ErrOutOfPlace, "the list begins with %v, a binding SID of its own head-end", sid)
	}
	r.Legs, r.End = append(r.Legs, Leg{From: r.End, To: bound[0].To, Bound: bound}), bound[0].To
	return nil
}

// nai returns a segment with the SID that its NAI stands for (RFC 8664, section 5.2.2).
func (r *resolver) nai(s te.Segment) (te.Segment, error) {
	reader := r.End
	port, err := r.follow(r.numbered(s), ErrUnknownNAI)
	switch {
	case err != nil:
		return s, err
	case r.Dataplane == te.SRv6 && port != nil:
		s = Describe(r.Topology, withSID(s, port.EndX))
	case r.Dataplane == te.SRv6:
		s = Describe(r.Topology, withSID(s, r.End.End()))
	case port != nil:
		s.Label = port.SID
	default:
		s.Label = r.End.LabelAt(reader)
	}
	r.Stack = append(r.Stack, te.SID{Label: s.Label, Address: s.SID})
	r.Decapsulates = s.SID.IsValid() && port == nil
	return s, nil
}

// numbered returns the NAI of an adjacency by its link's addresses, if it names the two nodes
// instead, as the unnumbered and link-local types do (RFC 8664, section 4.3.2).
func (r *resolver) numbered(s te.Segment) te.Segment {
	if s.Local != r.End.RouterID && s.Local != r.End.IPv6 {
		return s
	}
	if port := bestPort(r.End, r.Topology.NodeAt(s.Remote)); port != nil {
		return te.Segment{Local: port.IPv4.Addr(), Remote: port.Peer.IPv4.Addr()}
	}
	return s
}

// Segments returns the segments of SIDs as a file gives them, where label 0 is explicit null.
func Segments(sids []te.SID) []te.Segment {
	segments := make([]te.Segment, len(sids))
	for i, sid := range sids {
		segments[i] = sid.Segment()
		segments[i].ExplicitNull = sid.IsZero()
	}
	return segments
}
