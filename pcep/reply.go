package pcep

import "net/netip"

// PCRep carries replies (RFC 5440, section 6.5).
type PCRep struct {
	Sets    []SVEC
	Replies []Reply
}

// Reply answers one request.
type Reply struct {
	RP
	LSP         *LSP
	NoPath      *NoPath
	Unreachable []netip.Addr // the leaves that a tree does not reach, all of one family (RFC 8306, section 3.14)
	Attributes               // with NoPath, the constraints that could not be met
	Paths       []Path
}

// Path is one computed path. A tree is a Path for each leaf, with the tree's
// attributes on the last; a VSPT is a Path for each entry node.
type Path struct {
	Leaves    *Leaves // in a tree, the leaves that this path and the next ones are for
	ERO       Route
	Lists     []SegmentList // as in an Initiation
	Secondary bool          // it is an SERO, which begins where it leaves the tree
	Attributes
}

// NoPath says why there is no path (RFC 5440, section 7.5). Its C flag is sent
// whenever the reply names constraints.
type NoPath struct {
	Nature NoPathNature
	Vector NoPathVector // 0 leaves the TLV out
}

// NoPathNature is the Nature of Issue.
type NoPathNature uint8

// The natures.
const (
	NoPathFound NoPathNature = iota
	ChainBroken
)

// NoPathVector is a set of causes.
type NoPathVector uint32

// The causes of RFC 5440, RFC 5441, RFC 8306 and RFC 8800.
const (
	PCEUnavailable          NoPathVector = 0x01
	UnknownDestination      NoPathVector = 0x02
	UnknownSource           NoPathVector = 0x04
	BRPCChainUnavailable    NoPathVector = 0x08
	LeavesUnreachable       NoPathVector = 0x80
	NoDisjointPath          NoPathVector = 0x00100000
	DisjointnessUnsupported NoPathVector = 0x00200000
)

const noPathConstraints = 0x00800000

// MessageType returns TypePCRep.
func (*PCRep) MessageType() MessageType { return TypePCRep }

func (m *PCRep) encode(e *encoder) {
	e.sets(m.Sets)
	for i := range m.Replies {
		r := &m.Replies[i]
		e.rp(r.RP)
		e.optionalLSP(r.LSP)
		// A tree's paths come before NO-PATH (RFC 8306, section 3.5), and others' after it.
		if r.P2MP {
			e.paths(r.Paths)
		}
		e.failure(r)
		if !r.P2MP {
			e.paths(r.Paths)
		}
	}
}

func (e *encoder) paths(paths []Path) {
	for i := range paths {
		p := &paths[i]
		if p.Leaves != nil {
			e.leaves(p.Leaves)
		}
		if p.Secondary {
			e.route(ClassSERO, 0, p.ERO)
		} else {
			e.intendedPath(p.ERO, p.Lists)
		}
		e.associations(p.Associations, 0)
		e.attributes(&p.Attributes)
	}
}

func (e *encoder) failure(r *Reply) {
	noPath := len(e.b)
	if r.NoPath != nil {
		e.begin(ClassNoPath, 1, 0)
		e.words(uint32(r.NoPath.Nature) << 24)
		if r.NoPath.Vector != 0 {
			e.wordsTLV(tlvNoPathVector, uint32(r.NoPath.Vector))
		}
		e.end(noPath)
	}
	if len(r.Unreachable) > 0 {
		ipv6 := r.Unreachable[0].Is6()
		start := e.beginFamily(ClassUnreachable, 1, ipv6, 0)
		e.addresses(ipv6, r.Unreachable...)
		e.end(start)
	}
	before := len(e.b)
	e.associations(r.Associations, 0)
	e.attributes(&r.Attributes)
	if r.NoPath != nil && len(e.b) > before {
		body := e.b[noPath+HeaderLength:]
		be.PutUint32(body, be.Uint32(body)|noPathConstraints)
	}
}

func (m *PCRep) halves() (Message, Message, bool) {
	first, second, ok := halve(m.Replies)
	return &PCRep{m.Sets, first}, &PCRep{m.Sets, second}, ok
}

func (d *decoder) pcrep(objects []Object) Message {
	m := &PCRep{}
	m.Sets, objects = d.sets(objects)
	for len(objects) > 0 {
		var item []Object
		item, objects = cutBefore(objects, ClassRP)
		if r := d.reply(item); d.acceptAs(r.ID, 0) {
			m.Replies = append(m.Replies, r)
		}
	}
	if len(m.Replies) == 0 {
		return nil
	}
	return m
}

// reply reads an item that begins with an RP object.
func (d *decoder) reply(item []Object) Reply {
	r := Reply{RP: d.rp(&item[0])}
	attributes := &r.Attributes
	var leaves *Leaves
	d.beginAttributes()
	for i := 1; i < len(item); i++ {
		o := &item[i]
		switch {
		case o.is(ClassLSP):
			r.LSP = d.optionalLSP(o)
		case o.is(ClassNoPath):
			r.NoPath, attributes = d.noPath(o), &r.Attributes
			d.beginAttributes()
		case o.Class == ClassUnreachable && (o.Type == 1 || o.Type == 2):
			r.Unreachable = append(r.Unreachable, d.addressList(o, o.Body)...)
		case o.isLeaves():
			leaves = new(d.leaves(o))
		case o.is(ClassERO) || o.is(ClassSERO) || startsList(item[i:]):
			p, n := d.path(item[i:])
			p.Leaves, i = leaves, i+n-1
			r.Paths = append(r.Paths, p)
			d.beginAttributes()
			attributes, leaves = &r.Paths[len(r.Paths)-1].Attributes, nil
		case !d.attribute(o, attributes):
			attributes.Unknown = append(attributes.Unknown, o.clone())
		}
	}
	return r
}

// startsList reports whether the objects begin with a PATH-ATTRIB and its ERO.
func startsList(objects []Object) bool {
	return len(objects) > 1 && objects[0].is(ClassPathAttrib) && objects[1].is(ClassERO)
}

// path reads one route, or a run of segment lists, and returns how many objects that took.
func (d *decoder) path(objects []Object) (p Path, n int) {
	if !startsList(objects) {
		return Path{ERO: d.route(&objects[0]), Secondary: objects[0].Class == ClassSERO}, 1
	}
	for ; startsList(objects[n:]); n += 2 {
		l := d.pathAttrib(&objects[n])
		l.ERO = d.route(&objects[n+1])
		p.Lists = append(p.Lists, l)
	}
	p.ERO = forward(p.Lists).ERO
	return p, n
}

func (d *decoder) noPath(o *Object) *NoPath {
	if !d.holds(o, 4) {
		return nil
	}
	n := &NoPath{Nature: NoPathNature(o.Body[0])}
	for b := o.Body[4:]; len(b) > 0; {
		if t, ok := d.nextTLV(&b); ok && t.Type == tlvNoPathVector {
			n.Vector = NoPathVector(d.word(t))
		}
	}
	return n
}
