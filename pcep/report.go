package pcep

import (
	"slices"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// PCRpt carries state reports (RFC 8231, section 6.1).
type PCRpt struct {
	Reports []Report
}

// Report is the state of one LSP. The zero Report marks the end of synchronization.
type Report struct {
	SRPID     uint32 // of the update or initiation that it answers, or 0
	Removal   bool   // the R flag of the SRP object: it answers a removal (RFC 8281, section 5.4)
	Dataplane te.Dataplane
	LSP       LSP
	ERO       Route // the intended path
	Attributes

	RRO             Route // the actual path, which the next two need
	ActualBandwidth units.Rate
	ActualMetrics   []Metric
	Measured        pm.Report

	// Lists are the paths of an LSP that has PATH-ATTRIB objects. They are sent in the place
	// of ERO and RRO, which on receipt repeat those of the first that is not a reverse path.
	Lists []SegmentList
}

// EndOfSync reports whether r marks the end of synchronization (RFC 8231, section 5.6).
func (r *Report) EndOfSync() bool { return r.LSP.ID == 0 && !r.LSP.Sync }

// MessageType returns TypePCRpt.
func (*PCRpt) MessageType() MessageType { return TypePCRpt }

func (m *PCRpt) encode(e *encoder) {
	for i := range m.Reports {
		r := &m.Reports[i]
		if r.SRPID != 0 || r.Removal || r.Dataplane != te.MPLSTE && !r.EndOfSync() {
			e.srp(r.SRPID, r.Removal, r.Dataplane)
		}
		e.lsp(&r.LSP)
		e.route(ClassERO, 0, r.ERO)
		if r.RRO.Present() {
			e.bandwidth(bandwidthRequested, r.ActualBandwidth)
		}
		e.measurements(r.Measured)
		if r.RRO.Present() {
			e.metrics(r.ActualMetrics)
			e.route(ClassRRO, 0, r.RRO)
		}
		e.attributes(&r.Attributes)
	}
}

// halves divides the reports, or else the bandwidth samples of the only one:
// a week of samples at one a second is far more than a message holds.
func (m *PCRpt) halves() (Message, Message, bool) {
	if first, second, ok := halve(m.Reports); ok {
		return &PCRpt{first}, &PCRpt{second}, true
	}
	first, second := m.Reports[0], m.Reports[0]
	if first.Measured.Bandwidth == nil {
		return nil, nil, false
	}
	older, newer, ok := halve(first.Measured.Bandwidth.Samples)
	first.Measured.Bandwidth = &pm.BandwidthReport{Samples: older}
	second.Measured = pm.Report{Bandwidth: &pm.BandwidthReport{Samples: newer}}
	return &PCRpt{[]Report{first}}, &PCRpt{[]Report{second}}, ok
}

func (d *decoder) pcrpt(objects []Object, m *PCRpt) Message {
	if m == nil {
		m = newPCRpt()
	}
	m.Reports = m.Reports[:0]
	if len(objects) == 0 {
		d.require(nil, ClassLSP, ErrMissingLSP, "RFC 8231, section 6.1")
	}
	for len(objects) > 0 {
		var item []Object
		item, objects = cutLSP(objects)
		n := len(m.Reports)
		if n == cap(m.Reports) {
			m.Reports = slices.Grow(m.Reports, 1)
		}
		m.Reports = m.Reports[:n+1]
		m.Reports[n] = Report{}
		d.report(item, &m.Reports[n])
		if !d.accept() {
			m.Reports = m.Reports[:n]
		}
	}
	if len(m.Reports) == 0 {
		return nil
	}
	return m
}

// newPCRpt has room for one report in its own allocation, since most messages hold one.
func newPCRpt() *PCRpt {
	m := &struct {
		PCRpt
		first [1]Report
	}{}
	m.Reports = m.first[:0]
	return &m.PCRpt
}

// report takes the objects in any order, and keeps unknown ones whatever their
// P flag: a report states facts, and refusing it would only leave the PCE wrong.
func (d *decoder) report(item []Object, r *Report) {
	d.require(item, ClassLSP, ErrMissingLSP, "RFC 8231, section 6.1")
	r.Dataplane = te.MPLSTE
	for i := range item {
		o := &item[i]
		switch {
		case o.is(ClassSRP):
			r.SRPID, r.Removal, r.Dataplane = d.srp(o)
		case o.is(ClassLSP):
			d.lsp(o, &r.LSP)
		case o.is(ClassERO) && !r.ERO.Present():
			r.ERO = d.route(o)
		case o.is(ClassRRO) && !r.RRO.Present():
			r.RRO = d.route(o)
			// What precedes the RRO is actual, except in the order from before
			// RFC 8231, which has the LSPA there too.
			if r.LSPA == nil {
				r.ActualBandwidth, r.Bandwidth = r.Bandwidth, 0
				r.ActualMetrics, r.Metrics = r.Metrics, nil
			}
		case o.Class == ClassBandwidth && o.Type == bandwidthExisting:
			r.ActualBandwidth = d.bandwidth(o)
		case !d.attribute(o, &r.Attributes) && !d.measurement(o, &r.Measured):
			r.Unknown = append(r.Unknown, o.clone())
		}
	}
	if r.Dataplane == te.MPLSTE { // speakers from before RFC 8408 show it only in the path
		r.Dataplane = r.ERO.Dataplane()
	}
}
