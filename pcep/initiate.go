package pcep

import (
	"net/netip"

	"github.com/pceplab/pceplab/te"
)

// PCInitiate carries requests to create and to remove LSPs (RFC 8281, section 5.1).
type PCInitiate struct {
	Initiations []Initiation
}

// Initiation asks a PCC to create an LSP or to remove one. With an LSP.ID and
// without Remove, it asks for control of an orphaned LSP (RFC 8281, section 6).
type Initiation struct {
	SRPID     uint32
	Remove    bool // the fields after LSP are then not sent
	Dataplane te.Dataplane
	LSP       LSP

	Source, Destination netip.Addr // not valid if END-POINTS is left out
	ERO                 Route
	// Lists are the paths of an LSP that has PATH-ATTRIB objects. They are sent in
	// the place of ERO, which on receipt repeats the first that is not a reverse path.
	Lists []SegmentList
	Attributes
}

// MessageType returns TypePCInitiate.
func (*PCInitiate) MessageType() MessageType { return TypePCInitiate }

func (m *PCInitiate) encode(e *encoder) {
	for i := range m.Initiations {
		n := &m.Initiations[i]
		e.srp(n.SRPID, n.Remove, n.Dataplane)
		e.lsp(&n.LSP)
		if n.Remove {
			continue
		}
		e.endPoints(n.Source, n.Destination)
		if n.LSP.ID == 0 || n.ERO.Present() || len(n.Lists) > 0 {
			e.intendedPath(n.ERO, n.Lists)
		}
		e.associations(n.Associations, 0)
		e.attributes(&n.Attributes)
	}
}

func (m *PCInitiate) halves() (Message, Message, bool) {
	first, second, ok := halve(m.Initiations)
	return &PCInitiate{first}, &PCInitiate{second}, ok
}

func (d *decoder) pcinitiate(objects []Object) Message {
	const source = "RFC 8281, section 5.1"
	m := &PCInitiate{}
	if len(objects) == 0 {
		d.requireLSPRequest(nil, source)
	}
	for len(objects) > 0 {
		var item []Object
		item, objects = cutLSP(objects)
		n := d.lspRequest(item, source)
		if !n.Remove && n.LSP.ID == 0 && contains(item, ClassLSP) {
			d.require(item, ClassERO, ErrMissingERO, source)
		}
		if d.acceptAs(0, n.SRPID) {
			m.Initiations = append(m.Initiations, n)
		}
	}
	if len(m.Initiations) == 0 {
		return nil
	}
	return m
}

func (d *decoder) requireLSPRequest(item []Object, source string) {
	d.require(item, ClassSRP, ErrMissingSRP, source)
	d.require(item, ClassLSP, ErrMissingLSP, source)
}

// lspRequest reads what a PCE asks of one LSP, in a PCInitiate or a PCUpd. It keeps unknown objects
// whatever their P flag, which has no meaning without the RELAX capability (RFC 9753, section 3.1).
func (d *decoder) lspRequest(item []Object, source string) (n Initiation) {
	d.requireLSPRequest(item, source)
	d.beginAttributes()
	var lists listReader
	multipath := contains(item, ClassPathAttrib)
	for i := range item {
		o := &item[i]
		switch {
		case o.is(ClassSRP):
			n.SRPID, n.Remove, n.Dataplane = d.srp(o)
		case o.is(ClassLSP):
			d.lsp(o, &n.LSP)
		case o.isEndPoints():
			n.Source, n.Destination = d.endPoints(o)
		case multipath && lists.intended(d, o):
		case o.is(ClassERO) && d.isFirst(o, n.ERO.Present()):
			n.ERO = d.route(o)
		case !d.attribute(o, &n.Attributes):
			n.Unknown = append(n.Unknown, o.clone())
		}
	}
	if multipath {
		n.Lists, n.ERO = lists.lists, forward(lists.lists).ERO
	}
	return n
}
