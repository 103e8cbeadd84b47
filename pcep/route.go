package pcep

import (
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
}

// The types of subobject.
const (
	subIPv4       = 1
	subIPv6       = 2
	subLabel      = 3
	subUnnumbered = 4
	subEarlySR    = 5 // as in the drafts before RFC 8664
	subEarlySRRRO = 6
	subSR         = 36
	subSRv6       = 40

	subLoose = 0x80
)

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
			e.srv6Segment(s)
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
	case typ == subSR || typ == subEarlySR || typ == subEarlySRRRO && r.recorded:
		return te.SRMPLS
	case typ == subSRv6:
		return te.SRv6
	}
	return te.MPLSTE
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
// or an adjacency has no Label or SID.
func (r Route) Segments() ([]te.Segment, error) {
	var segments []te.Segment
	wire, plane := []byte(r.wire), r.Dataplane()
	for at := 0; at < len(wire); at += int(wire[at+1]) {
		sub := wire[at : at+int(wire[at+1])]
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
		case sub[0]&^subLoose == subLabel && len(sub) == 8 && len(segments) > 0:
			segments[len(segments)-1].Label = te.Label(be.Uint32(sub[4:])) & te.MaxLabel
			continue
		default:
			s, err = parseHop(sub)
		}
		if err != nil {
			err.Offset = at
			return nil, err
		}
		segments = append(segments, s)
	}
	return segments, nil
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
	for b := o.Body; len(b) > 0; b = b[b[1]:] {
		if n := int(b[1]); n == 0 || n%4 != 0 || n > len(b) {
			d.malformed(d.offset(b), "the subobject length, %d, is not a multiple of 4 from 4 to the %d bytes that are left (RFC 3209, section 4.3.3)", n, len(b))
			return Route{}
		}
	}
	return Route{wire: string(o.Body), present: true, recorded: o.Class == ClassRRO || o.Class == ClassSRRO}
}
