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
	Measured        pm.Report // with Lists, what is measured of the whole LSP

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
		e.associations(r.Associations, 0)
		e.intendedPath(r.ERO, r.Lists)
		e.actual(r)
		e.attributes(&r.Attributes)
	}
}

// actual appends the actual attributes and the actual path (RFC 8231, section 6.1).
func (e *encoder) actual(r *Report) {
	switch {
	case slices.ContainsFunc(r.Lists, func(l SegmentList) bool { return l.hasActualPath() }):
		e.bandwidth(bandwidthExisting, r.ActualBandwidth)
		e.actualPaths(r.Lists, r.ActualMetrics)
		e.measurements(r.Measured)
	case len(r.Lists) == 0 && r.RRO.Present():
		e.bandwidth(bandwidthExisting, r.ActualBandwidth)
		e.measurements(r.Measured)
		e.metrics(r.ActualMetrics)
		e.route(ClassRRO, 0, r.RRO)
	default:
		e.measurements(r.Measured)
	}
}

// halves divides the reports, or else the bandwidth samples of the only one:
// a week of samples at one a second is far more than a message holds.
func (m *PCRpt) halves() (Message, Message, bool) {
	if first, second, ok := halve(m.Reports); ok {
		return &PCRpt{first}, &PCRpt{second}, true
	}
	first, second := m.Reports[0], m.Reports[0]
	first.Lists, second.Lists = slices.Clone(first.Lists), slices.Clone(first.Lists)
	divided := halveSamples(&first.Measured, &second.Measured)
	for i := range first.Lists {
		divided = halveSamples(&first.Lists[i].Measured, &second.Lists[i].Measured) || divided
	}
	return &PCRpt{[]Report{first}}, &PCRpt{[]Report{second}}, divided
}

// halveSamples leaves second with nothing but the newer half of first's samples, and reports whether there were any.
func halveSamples(first, second *pm.Report) bool {
	if *second = (pm.Report{}); first.Bandwidth == nil {
		return false
	}
	older, newer, ok := halve(first.Bandwidth.Samples)
	if ok {
		first.Bandwidth, second.Bandwidth = &pm.BandwidthReport{Samples: older}, &pm.BandwidthReport{Samples: newer}
	}
	return ok
}

func (d *decoder) pcrpt(objects []Object, m *PCRpt) Message {
	if m == nil {
		m = newPCRpt()
	}
	if len(m.Reports) > 0 {
		d.lastRoute = m.Reports[0].ERO.wire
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
	d.beginAttributes()
	r.Dataplane = te.MPLSTE
	var lists listReader
	multipath, hasRRO := contains(item, ClassPathAttrib), false
	for i := range item {
		o := &item[i]
		if o.is(ClassRRO) && !hasRRO {
			hasRRO = true
			d.endActualAttributes(o, r)
		}
		switch {
		case o.is(ClassSRP):
			r.SRPID, r.Removal, r.Dataplane = d.srp(o)
		case o.is(ClassLSP):
			d.lsp(o, &r.LSP)
		case multipath && lists.reported(d, o):
		case o.is(ClassERO) && d.isFirst(o, r.ERO.Present()):
			r.ERO = d.route(o)
		case o.is(ClassRRO) && d.isFirst(o, r.RRO.Present()):
			r.RRO = d.route(o)
		case o.Class == ClassBandwidth && o.Type == bandwidthExisting:
			d.existingBandwidth(o, &r.ActualBandwidth)
		case !d.attribute(o, &r.Attributes) && !d.measurement(o, &r.Measured):
			r.Unknown = append(r.Unknown, o.clone())
		}
	}
	if multipath {
		lists.finish(r)
	}
	if d.examining && d.fault == nil && !contains(item, ClassERO) {
		d.tolerate(MissingERO, item[0].Body, "the report has no ERO, and is read as one with an empty ERO (RFC 8231, section 6.1)")
	}
	if r.Dataplane == te.MPLSTE && r.ERO.Dataplane() != te.MPLSTE {
		d.tolerate(MissingSetupType, item[0].Body, "the path setup type is not that of the ERO, and is taken from there (RFC 8408, section 5)")
		r.Dataplane = r.ERO.Dataplane()
	}
}

// endActualAttributes takes what precedes the first RRO as actual, except in the
// order from before RFC 8231, which has the LSPA there too.
func (d *decoder) endActualAttributes(rro *Object, r *Report) {
	if r.LSPA != nil {
		d.tolerate(EarlyOrder, rro.Body, "the LSPA precedes the RRO, so all attributes are read as intended ones (RFC 8231, section 6.1)")
		return
	}
	r.ActualMetrics, r.Metrics = r.Metrics, nil
	if r.ActualBandwidth == 0 {
		r.ActualBandwidth, r.Bandwidth = r.Bandwidth, 0
		d.beginAttributes()
	}
}
