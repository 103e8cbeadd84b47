package pcep

import (
	"fmt"
	"iter"
	"net/netip"

	"github.com/pceplab/pceplab/te"
)

// Route is the subobjects of an ERO, an RRO or an IRO (RFC 5440, sections 7.9,
// 7.10 and 7.12). It stays in wire form, so it loses nothing, and == tells
// cheaply whether a path has changed. The zero Route is absent; where the object
// is mandatory it is sent empty.
type Route struct {
	wire              string
	present, recorded bool
	optional          bool // it is an IRO that came in a request, without the P flag
}

// The types of subobject.
const (
	subIPv4          = 1
	subIPv6          = 2
	subLabel         = 3
	subUnnumbered    = 4
	subEarlySR       = 5 // in an ERO, as in the drafts before RFC 8664
	subAttributes    = 5 // in an RRO (RFC 5420, section 7.2)
	subWideAS        = 5 // in an IRO or an XRO (RFC 7897)
	subEarlySRRRO    = 6
	subAS            = 32
	subSRLG          = 34
	subHopAttributes = 35 // RFC 7570
	subSR            = 36
	subSRv6          = 40

	subLoose = 0x80
)

// nodeIDFlag marks an address in an RRO as a router's, and not an interface's (RFC 4561, section 3).
const nodeIDFlag = 0x20

// subobjects yields each subobject with its offset. The framing must have been checked.
func subobjects(b []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		for at := 0; at < len(b); at += int(b[at+1]) {
			if !yield(at, b[at:at+int(b[at+1])]) {
				return
			}
		}
	}
}

// ExplicitRoute returns an ERO or an IRO. An MPLS-TE segment is a strict hop to
// its Remote, or a loose hop if it has only a Node.
func ExplicitRoute(d te.Dataplane, segments []te.Segment) Route { return newRoute(d, segments, false) }

// RecordedRoute returns an RRO, in which MPLS-TE hops have their labels too.
func RecordedRoute(d te.Dataplane, segments []te.Segment) Route { return newRoute(d, segments, true) }

func newRoute(d te.Dataplane, segments []te.Segment, recorded bool) Route {
	var e encoder
	for _, s := range segments {
		switch d {
		case te.SRMPLS:
			e.srSegment(s)
		case te.SRv6:
			e.srv6Segment(s, recorded)
		case te.MPLSTE:
			e.hop(s, recorded)
		}
	}
	return Route{wire: string(e.b), present: true, recorded: recorded}
}

// hop appends the subobjects of RFC 3209, sections 4.3.3 and 4.4.1.
func (e *encoder) hop(s te.Segment, recorded bool) {
	to, loose := s.Remote, byte(0)
	if !to.IsValid() {
		to, loose = s.Node, byte(bit(!recorded, subLoose))
	}
	if to.Is6() {
		e.b = append(e.b, loose|subIPv6, 20)
	} else {
		e.b = append(e.b, loose|subIPv4, 8)
	}
	e.addresses(to.Is6(), to)
	e.b = append(e.b, byte(to.BitLen()), 0)
	if recorded && s.Label != 0 {
		const global, cType = 1, 1
		e.b = append(e.b, subLabel, 8, global, cType)
		e.words(uint32(s.Label))
	}
}

// Present reports whether the object was there at all.
func (r Route) Present() bool { return r.present }

// Mandatory reports whether an IRO must be obeyed. Only a request can say otherwise, by its P flag.
func (r Route) Mandatory() bool { return !r.optional }

// Empty reports whether the route has no hop.
func (r Route) Empty() bool { return r.wire == "" }

// Dataplane tells the kind of route from its first subobject. An empty route counts as MPLS-TE.
func (r Route) Dataplane() te.Dataplane {
	if r.Empty() {
		return te.MPLSTE
	}
	return r.dataplaneOf(r.wire[0])
}

func (r Route) dataplaneOf(first byte) te.Dataplane {
	switch typ := first &^ subLoose; {
	case typ == subSR || r.isEarlySR(typ):
		return te.SRMPLS
	case typ == subSRv6:
		return te.SRv6
	}
	return te.MPLSTE
}

func (r Route) isEarlySR(typ byte) bool {
	return typ == subEarlySR && !r.recorded || typ == subEarlySRRRO && r.recorded
}

// isAnnotation reports whether a subobject of an RRO only says more about the hop before it.
func (r Route) isAnnotation(typ byte) bool {
	return r.recorded && (typ == subAttributes || typ == subSRLG || typ == subHopAttributes)
}

// either picks the error for an ERO or for an RRO.
func (r Route) either(explicit, recorded ErrorCode) ErrorCode {
	if r.recorded {
		return recorded
	}
	return explicit
}

// Segments checks the route and lists its hops. The error is a *DecodeError,
// whose Code is the PCErr to send. A segment that the peer gave only as a node
// or an adjacency has no Label or SID. A router that recorded only its node-id is
// a strict hop to that address.
func (r Route) Segments() ([]te.Segment, error) {
	var segments []te.Segment
	var nodeIDs []int // the indexes of the segments that are node-ids
	plane := r.Dataplane()
	for at, sub := range subobjects([]byte(r.wire)) {
		var s te.Segment
		var err *DecodeError
		switch other := r.dataplaneOf(sub[0]); {
		case other != plane && (plane == te.SRv6 || other == te.SRv6):
			err = problemAt(0, r.either(ErrMixedSRv6ERO, ErrMixedSRv6RRO), "SRv6 subobjects are mixed with others (RFC 9603, section 5.2.1)")
		case other != plane:
			err = problemAt(0, r.either(ErrMixedERO, ErrMixedRRO), "SR subobjects are mixed with others (RFC 8664, section 5.2.1)")
		case plane == te.SRMPLS:
			s, err = r.srSegment(sub)
		case plane == te.SRv6:
			s, err = r.srv6Segment(sub)
		case r.isAnnotation(sub[0]):
			continue
		case sub[0]&^subLoose == subLabel && len(sub) == 8 && len(segments) > 0:
			segments[len(segments)-1].Label = te.Label(be.Uint32(sub[4:])) & te.MaxLabel
			continue
		default:
			s, err = parseHop(sub)
			if r.recorded && s.Remote.IsValid() && sub[len(sub)-1]&nodeIDFlag != 0 {
				nodeIDs = append(nodeIDs, len(segments))
			}
		}
		if err != nil {
			err.Offset = at
			return nil, err
		}
		segments = append(segments, s)
	}
	return withoutRepeatedNodes(segments, nodeIDs), nil
}

// withoutRepeatedNodes drops each node-id whose router has also recorded an interface, just before
// or after it (RFC 4561, section 3). Two different labels show that the two are of different routers.
func withoutRepeatedNodes(segments []te.Segment, nodeIDs []int) []te.Segment {
	if len(nodeIDs) == 0 {
		return segments
	}
	isNodeID := make([]bool, len(segments))
	for _, i := range nodeIDs {
		isNodeID[i] = true
	}
	isInterfaceOf := func(i int, node te.Segment) bool {
		return i >= 0 && i < len(segments) && !isNodeID[i] && (node.Label == 0 || node.Label == segments[i].Label)
	}
	var hops []te.Segment
	for i, s := range segments {
		if !isNodeID[i] || !isInterfaceOf(i-1, s) && !isInterfaceOf(i+1, s) {
			hops = append(hops, s)
		}
	}
	return hops
}

func parseHop(sub []byte) (te.Segment, *DecodeError) {
	var to netip.Addr
	switch typ := sub[0] &^ subLoose; {
	case typ == subIPv4 && len(sub) == 8, typ == subIPv6 && len(sub) == 20:
		to = address(sub[2 : len(sub)-2])
	case typ == subUnnumbered && len(sub) == 12:
		return te.Segment{Node: address(sub[4:8])}, nil
	case typ >= subIPv4 && typ <= subUnnumbered:
		return te.Segment{}, problemAt(0, ErrMalformedObject, "subobject %d of length %d does not fit here (RFC 3209, section 4.3.3)", typ, len(sub))
	default:
		return te.Segment{}, problemAt(0, ErrUnsupportedParameter, "subobject %d is not supported", typ)
	}
	if sub[0]&subLoose != 0 {
		return te.Segment{Node: to}, nil
	}
	return te.Segment{Remote: to}, nil
}

func (e *encoder) route(class Class, flags uint32, r Route) {
	start := e.begin(class, 1, flags)
	e.b = append(e.b, r.wire...)
	e.end(start)
}

func (e *encoder) optionalRoute(class Class, flags uint32, r Route) {
	if r.present {
		e.route(class, flags, r)
	}
}

// route checks only the framing, on which Segments relies.
func (d *decoder) route(o *Object) Route {
	if !d.framesSubobjects(o.Body) {
		return Route{}
	}
	if string(o.Body) != d.lastRoute {
		d.lastRoute = string(o.Body)
	}
	r := Route{wire: d.lastRoute, present: true, recorded: o.Class == ClassRRO || o.Class == ClassSRRO}
	if d.examining && o.Class != ClassIRO {
		d.noteEarlySR(r, o.Body)
	}
	return r
}

// noteEarlySR notes the first subobject that has an early SR type.
func (d *decoder) noteEarlySR(r Route, body []byte) {
	for _, sub := range subobjects(body) {
		if typ := sub[0] &^ subLoose; r.isEarlySR(typ) {
			d.tolerateAt(EarlySubobject, d.offset(sub), fmt.Sprintf("an SR subobject has type %d, as in the drafts before RFC 8664, and not 36", typ))
			return
		}
	}
}

// framesSubobjects reports whether b is a list of whole subobjects, as it must be.
func (d *decoder) framesSubobjects(b []byte) bool {
	for ; len(b) > 0; b = b[b[1]:] {
		if n := int(b[1]); n == 0 || n%4 != 0 || n > len(b) {
			d.malformed(d.offset(b), "the subobject length, %d, is not a multiple of 4 from 4 to the %d bytes that are left (RFC 3209, section 4.3.3)", n, len(b))
			return false
		}
	}
	return true
}
