package pcep

import (
	"net/netip"

	"github.com/pceplab/pceplab/units"
)

// PCReq carries path computation requests (RFC 5440, section 6.4).
type PCReq struct {
	Sets     []SVEC
	Requests []Request
}

// Request asks for one path, or for one tree.
type Request struct {
	RP
	Source, Destination netip.Addr
	Leaves              []Leaves // for a tree, instead of the two above
	LSP                 *LSP
	Attributes

	// With Reoptimize, what the LSP has now.
	RRO               Route
	ExistingBandwidth units.Rate
}

// MessageType returns TypePCReq.
func (*PCReq) MessageType() MessageType { return TypePCReq }

func (m *PCReq) encode(e *encoder) {
	e.sets(m.Sets)
	for i := range m.Requests {
		r := &m.Requests[i]
		e.rp(r.RP)
		e.endPoints(r.Source, r.Destination)
		for j := range r.Leaves {
			e.leaves(&r.Leaves[j])
		}
		e.optionalLSP(r.LSP)
		if len(r.Leaves) > 0 { // a tree has the OF first (RFC 8306, section 3.4)
			e.objective(r.OF)
			e.limits(&r.Attributes)
		} else { // and a path after the metrics (RFC 8233, section 5.1)
			e.limits(&r.Attributes)
			e.objective(r.OF)
		}
		e.associations(r.Associations, flagP)
		e.optionalRoute(ClassRRO, 0, r.RRO)
		e.bandwidth(bandwidthExisting, r.ExistingBandwidth)
		e.trailer(&r.Attributes)
	}
}

func (d *decoder) pcreq(objects []Object) Message {
	m := &PCReq{}
	m.Sets, objects = d.sets(objects)
	for len(objects) > 0 {
		var item []Object
		item, objects = cutBefore(objects, ClassRP)
		r := d.request(item)
		if d.fault != nil {
			d.fault.Fragment = r.Fragment
		}
		if d.acceptAs(r.ID, 0) {
			m.Requests = append(m.Requests, r)
		}
	}
	if len(m.Requests) == 0 && len(m.Sets) == 0 { // a set is to be cancelled even if none of its requests is sound
		return nil
	}
	return m
}

// request reads an item that begins with an RP object.
func (d *decoder) request(item []Object) Request {
	r, at := Request{RP: d.rp(&item[0])}, d.header(item[0].Body)
	d.mandatory(&item[0], "7.4.1")
	if r.ID == 0 {
		d.refuse(at, ErrUnknownRequest, "the request's number is 0, which is invalid (RFC 5440, section 7.4.1)")
	}
	d.beginAttributes()
	for i := 1; i < len(item); i++ {
		o := &item[i]
		switch {
		case o.isEndPoints():
			d.mandatory(o, "7.6")
			if d.isFirst(o, r.Destination.IsValid()) {
				r.Source, r.Destination = d.endPoints(o)
			}
		case o.isLeaves():
			d.mandatory(o, "7.6")
			r.Leaves = append(r.Leaves, d.leaves(o))
		case o.is(ClassLSP):
			r.LSP = d.optionalLSP(o)
		case (o.is(ClassRRO) || o.is(ClassSRRO)) && len(r.Leaves) > 0:
			last := &r.Leaves[len(r.Leaves)-1]
			last.Routes = append(last.Routes, d.route(o))
		case o.is(ClassRRO):
			if d.isFirst(o, r.RRO.Present()) {
				r.RRO = d.route(o)
			}
		case o.Class == ClassBandwidth && o.Type == bandwidthExisting:
			d.existingBandwidth(o, &r.ExistingBandwidth)
		default:
			d.constraint(o, &r.Attributes)
		}
	}
	if !r.Destination.IsValid() && r.Leaves == nil {
		d.missing(at, ErrMissingEndPoints, "the END-POINTS object is missing (RFC 5440, section 6.4)")
	}
	if r.Reoptimize && r.Leaves == nil && !r.RRO.Present() && max(r.Bandwidth, r.ExistingBandwidth) > 0 && r.LSP == nil {
		// An LSP object lets a stateful PCE look the path up instead (RFC 8231, section 5.8.1).
		d.missing(at, ErrMissingRRO, "reoptimizing an LSP that has bandwidth needs its RRO (RFC 5440, section 7.4.1)")
	}
	if code := d.CheckPrecision(&r.Attributes); code != 0 {
		d.refuse(at, code, "a METRIC and a PRECISION METRIC are of one type (precision metric draft, section 4.5)")
	}
	return r
}
