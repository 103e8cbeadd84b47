package pcep

import "github.com/pceplab/pceplab/te"

// PCUpd carries update requests (RFC 8231, section 6.2).
type PCUpd struct {
	Updates []Update
}

// Update asks a PCC to change a delegated LSP.
type Update struct {
	SRPID     uint32
	Dataplane te.Dataplane
	LSP       LSP
	ERO       Route
	Lists     []SegmentList // as in an Initiation
	Attributes
}

// MessageType returns TypePCUpd.
func (*PCUpd) MessageType() MessageType { return TypePCUpd }

func (m *PCUpd) encode(e *encoder) {
	for i := range m.Updates {
		u := &m.Updates[i]
		e.srp(u.SRPID, false, u.Dataplane)
		e.lsp(&u.LSP)
		e.associations(u.Associations, 0)
		e.intendedPath(u.ERO, u.Lists)
		e.attributes(&u.Attributes)
	}
}

func (m *PCUpd) halves() (Message, Message, bool) {
	first, second, ok := halve(m.Updates)
	return &PCUpd{first}, &PCUpd{second}, ok
}

func (d *decoder) pcupd(objects []Object) Message {
	const source = "RFC 8231, section 6.2"
	m := &PCUpd{}
	if len(objects) == 0 {
		d.requireLSPRequest(nil, source)
		d.require(nil, ClassERO, ErrMissingERO, source)
	}
	for len(objects) > 0 {
		var item []Object
		item, objects = cutLSP(objects)
		n := d.lspRequest(item, source)
		d.require(item, ClassERO, ErrMissingERO, source)
		if d.acceptAs(0, n.SRPID) {
			m.Updates = append(m.Updates, Update{
				SRPID: n.SRPID, Dataplane: n.Dataplane, LSP: n.LSP, ERO: n.ERO, Lists: n.Lists, Attributes: n.Attributes,
			})
		}
	}
	if len(m.Updates) == 0 {
		return nil
	}
	return m
}
