package pcep

import "net/netip"

// The object-types of END-POINTS. Each has its IPv6 form at the next number.
const (
	endPointsIPv4 = 1
	leavesIPv4    = 3
)

// addressSize is that of an object-type which is odd for IPv4 and even for IPv6.
func (o *Object) addressSize() int {
	if o.Type%2 == 0 {
		return 16
	}
	return 4
}

func (e *encoder) beginFamily(class Class, ipv4Type uint8, ipv6 bool, flags uint32) (start int) {
	return e.begin(class, ipv4Type+uint8(bit(ipv6, 1)), flags)
}

func (o *Object) isEndPoints() bool {
	return o.Class == ClassEndPoints && (o.Type == endPointsIPv4 || o.Type == endPointsIPv4+1)
}

// endPoints appends END-POINTS (RFC 5440, section 7.6), unless there is no destination.
func (e *encoder) endPoints(source, destination netip.Addr) {
	if destination.IsValid() {
		start := e.beginFamily(ClassEndPoints, endPointsIPv4, destination.Is6(), flagP)
		e.addresses(destination.Is6(), source, destination)
		e.end(start)
	}
}

func (d *decoder) endPoints(o *Object) (source, destination netip.Addr) {
	if size := o.addressSize(); d.holds(o, 2*size) {
		return address(o.Body[:size]), address(o.Body[size : 2*size])
	}
	return source, destination
}

// Leaves is a P2MP END-POINTS object (RFC 8306, section 3.3.2).
type Leaves struct {
	Type         LeafType
	Source       netip.Addr
	Destinations []netip.Addr
	Routes       []Route // in a request, the RRO and SRROs of old leaves
}

// LeafType says what is to happen to a set of leaves.
type LeafType uint32

// The leaf types.
const (
	NewLeaves LeafType = iota + 1
	RemovedLeaves
	ReoptimizedLeaves
	UnchangedLeaves
)

func (o *Object) isLeaves() bool {
	return o.Class == ClassEndPoints && (o.Type == leavesIPv4 || o.Type == leavesIPv4+1)
}

func (e *encoder) leaves(l *Leaves) {
	ipv6 := l.Source.Is6()
	start := e.beginFamily(ClassEndPoints, leavesIPv4, ipv6, flagP)
	e.words(uint32(l.Type))
	e.addresses(ipv6, l.Source)
	e.addresses(ipv6, l.Destinations...)
	e.end(start)
	class := ClassRRO
	for _, r := range l.Routes {
		e.route(class, 0, r)
		class = ClassSRRO
	}
}

func (d *decoder) leaves(o *Object) Leaves {
	size := o.addressSize()
	if !d.holds(o, 4+2*size) {
		return Leaves{}
	}
	all := d.addressList(o, o.Body[4:])
	return Leaves{Type: LeafType(be.Uint32(o.Body)), Source: all[0], Destinations: all[1:]}
}

func (d *decoder) addressList(o *Object, b []byte) []netip.Addr {
	if len(b)%o.addressSize() != 0 {
		d.malformed(d.header(o.Body), "the %v object ends within an address (RFC 8306, section 3.3.2)", o.Class)
	}
	return addresses(b, o.addressSize())
}
