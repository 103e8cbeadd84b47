package pcep

import "github.com/pceplab/pceplab/te"

// RP is the request parameters object, which a reply repeats (RFC 5440, section 7.4).
type RP struct {
	ID        uint32 // never 0
	Dataplane te.Dataplane
	Priority  uint8 // from 1 to 7, or 0 for none

	Reoptimize    bool // R: the LSP exists, and a better path is wanted
	Bidirectional bool // B
	Loose         bool // O: the path may have, or has, loose hops
	SupplyOF      bool // S: the reply is to name the objective function (RFC 5541)
	VSPT          bool // the reply is the best path from each entry node of the domain (RFC 5441)
	P2MP          bool // N (RFC 8306)
	Compress      bool // E: a tree is one ERO, then SEROs
	Fragment      bool // F: the next message continues this one
}

type rpFlag struct {
	set  *bool
	mask uint32
}

func (r *RP) flags() [8]rpFlag {
	return [...]rpFlag{
		{&r.Reoptimize, 0x8}, {&r.Bidirectional, 0x10}, {&r.Loose, 0x20}, {&r.VSPT, 0x40},
		{&r.SupplyOF, 0x80}, {&r.Compress, 0x800}, {&r.P2MP, 0x1000}, {&r.Fragment, 0x2000},
	}
}

const rpPriority = 0x7

func (e *encoder) rp(r RP) {
	w := uint32(r.Priority & rpPriority)
	for _, f := range r.flags() {
		w |= bit(*f.set, f.mask)
	}
	start := e.begin(ClassRP, 1, flagP)
	e.words(w, r.ID)
	e.setupType(r.Dataplane)
	e.end(start)
}

func (d *decoder) rp(o *Object) (r RP) {
	if !d.holds(o, 8) {
		return r
	}
	w := be.Uint32(o.Body)
	r = RP{ID: be.Uint32(o.Body[4:]), Priority: uint8(w & rpPriority), Dataplane: d.setupType(o.Body[8:])}
	for _, f := range r.flags() {
		*f.set = w&f.mask != 0
	}
	return r
}

// mandatory refuses an object of a request whose P flag must be set, and is not.
func (d *decoder) mandatory(o *Object, section string) {
	if !o.Mandatory {
		d.refuse(d.header(o.Body), ErrPFlagClear, "the %v object of a request needs the P flag (RFC 5440, section %s)", o.Class, section)
	}
}
