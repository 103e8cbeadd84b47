package pcep

import (
	"net/netip"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/te"
)

// PLSPID is a PCC's number for an LSP, from 1 to MaxPLSPID.
type PLSPID uint32

// MaxPLSPID is the highest that is not reserved (RFC 8231, section 7.3).
const MaxPLSPID PLSPID = 1<<20 - 2

// LSP is the LSP object (RFC 8231, section 7.3).
type LSP struct {
	ID          PLSPID
	Delegate    bool
	Sync        bool
	Remove      bool
	Admin       bool // administratively up
	Create      bool // a PCE initiated it (RFC 8281)
	State       LSPState
	Error       LSPError // 0 leaves the TLV out
	Name        string   // empty leaves the TLV out
	Identifiers Identifiers
	Color       *te.Color // the COLOR TLV (RFC 9863); nil leaves it out
	Bindings    []Binding
	Unknown     []TLV
}

// Identifiers is the LSP-IDENTIFIERS TLV (RFC 8231, section 7.3.1). It is absent if Source is not valid.
type Identifiers struct {
	Source, Destination netip.Addr
	ExtendedID          netip.Addr
	LSPID, TunnelID     uint16
}

// LSPState is the operational state of an LSP.
type LSPState uint8

// The states.
const (
	LSPDown LSPState = iota
	LSPUp
	LSPActive
	LSPGoingDown
	LSPGoingUp
)

var lspStateNames = enum.Names[LSPState]{LSPDown: "down", LSPUp: "up", LSPActive: "active", LSPGoingDown: "going-down", LSPGoingUp: "going-up"}

func (s LSPState) String() string { return lspStateNames.String(s) }

// LSPError is the LSP-ERROR-CODE, which says why an update failed (RFC 8231, section 7.3.3).
type LSPError uint32

// The codes.
const (
	LSPErrorUnknown LSPError = iota + 1
	LSPErrorLimit
	LSPErrorPending
	LSPErrorParameters
	LSPErrorInternal
	LSPErrorAdminDown
	LSPErrorPreempted
	LSPErrorSignaling
	_
	LSPErrorSIDVerification // RFC 9603, section 4.3.1
)

var lspErrorNames = enum.Names[LSPError]{
	LSPErrorUnknown: "unknown reason", LSPErrorLimit: "limit reached for PCE-controlled LSPs",
	LSPErrorPending: "too many pending LSP update requests", LSPErrorParameters: "unacceptable parameters",
	LSPErrorInternal: "internal error", LSPErrorAdminDown: "LSP administratively brought down",
	LSPErrorPreempted: "LSP preempted", LSPErrorSignaling: "RSVP signaling error",
	LSPErrorSIDVerification: "SID verification fails",
}

func (e LSPError) String() string { return lspErrorNames.String(e) }

const (
	lspDelegate = 0x01
	lspSync     = 0x02
	lspRemove   = 0x04
	lspAdmin    = 0x08
	lspCreate   = 0x80
	srpRemove   = 0x01
)

func (e *encoder) optionalLSP(l *LSP) {
	if l != nil {
		e.lsp(l)
	}
}

func (e *encoder) lsp(l *LSP) {
	start := e.begin(ClassLSP, 1, 0)
	e.words(uint32(l.ID)<<12 | uint32(l.State&7)<<4 | bit(l.Delegate, lspDelegate) | bit(l.Sync, lspSync) |
		bit(l.Remove, lspRemove) | bit(l.Admin, lspAdmin) | bit(l.Create, lspCreate))
	if ids := &l.Identifiers; ids.Source.IsValid() {
		ipv6 := ids.Source.Is6()
		tlv := e.beginTLV(tlvIPv4Identifiers + uint16(bit(ipv6, 1)))
		e.addresses(ipv6, ids.Source)
		e.words(uint32(ids.LSPID)<<16 | uint32(ids.TunnelID))
		e.addresses(ipv6, ids.ExtendedID, ids.Destination)
		e.endTLV(tlv)
	}
	e.textTLV(tlvPathName, l.Name)
	if l.Error != 0 {
		e.wordsTLV(tlvLSPError, uint32(l.Error))
	}
	for i := range l.Bindings {
		e.binding(&l.Bindings[i])
	}
	optionalTLV(e, tlvColor, l.Color) // FRR stops at the first TLV that it does not know, so this follows the bindings
	e.tlvs(l.Unknown)
	e.end(start)
}

func (d *decoder) optionalLSP(o *Object) *LSP {
	l := &LSP{}
	d.lsp(o, l)
	return l
}

func (d *decoder) lsp(o *Object, l *LSP) {
	if !d.holds(o, 4) {
		return
	}
	w := be.Uint32(o.Body)
	l.ID, l.State = PLSPID(w>>12), LSPState(w>>4&7)
	l.Delegate, l.Sync, l.Remove = w&lspDelegate != 0, w&lspSync != 0, w&lspRemove != 0
	l.Admin, l.Create = w&lspAdmin != 0, w&lspCreate != 0
	for b := o.Body[4:]; len(b) > 0; {
		switch t, ok := d.nextTLV(&b); {
		case !ok:
		case t.Type == tlvPathName:
			l.Name = d.name(t)
		case t.Type == tlvIPv4Identifiers:
			d.identifiers(t, 4, &l.Identifiers)
		case t.Type == tlvIPv6Identifiers:
			d.identifiers(t, 16, &l.Identifiers)
		case t.Type == tlvLSPError:
			l.Error = LSPError(d.word(t))
		case t.Type == tlvColor:
			firstWord(d, t, &l.Color)
		case isBinding(t):
			l.Bindings = append(l.Bindings, d.binding(t))
		default:
			l.Unknown = append(l.Unknown, t.clone())
		}
	}
}

func (d *decoder) identifiers(t TLV, size int, ids *Identifiers) {
	if !d.tlvHolds(t, 2*size+4) {
		return
	}
	v := t.Value
	ids.Source, ids.LSPID, ids.TunnelID = address(v[:size]), be.Uint16(v[size:]), be.Uint16(v[size+2:])
	ids.ExtendedID = address(v[size+4 : 2*size+4])
	if len(v) < 3*size+4 {
		d.tolerate(ShortIdentifiers, v, "LSP-IDENTIFIERS has no end point, as in the drafts before RFC 8231 (section 7.3.1)")
		return
	}
	ids.Destination = address(v[2*size+4 : 3*size+4])
}

// srp appends the SRP object (RFC 8231, section 7.2).
func (e *encoder) srp(id uint32, remove bool, d te.Dataplane) {
	start := e.begin(ClassSRP, 1, 0)
	e.words(bit(remove, srpRemove), id)
	e.setupType(d)
	e.end(start)
}

func (d *decoder) srp(o *Object) (id uint32, remove bool, plane te.Dataplane) {
	if !d.holds(o, 8) {
		return 0, false, te.MPLSTE
	}
	return be.Uint32(o.Body[4:]), be.Uint32(o.Body)&srpRemove != 0, d.setupType(o.Body[8:])
}

// cutLSP splits a non-empty list after the objects that belong to its first LSP.
func cutLSP(objects []Object) (item, rest []Object) {
	seen := objects[0].is(ClassLSP)
	for i := 1; i < len(objects); i++ {
		if o := &objects[i]; o.is(ClassSRP) || o.is(ClassLSP) && seen {
			return objects[:i], objects[i:]
		} else if o.is(ClassLSP) {
			seen = true
		}
	}
	return objects, nil
}
