package pcep

import (
	"slices"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// SegmentList is one of an LSP's several paths: a PATH-ATTRIB object with its
// routes (draft-ietf-pce-multipath-14, sections 4.1 and 6).
type SegmentList struct {
	ID      te.PathID
	Weight  uint32 // its share of the flows; 1 if the TLV is absent
	State   LSPState
	Reverse bool // it leads from the tail to the head, and is only for information
	Backup  bool // it carries traffic only after another has failed
	ERO     Route
	Unknown []TLV

	// In a report, the list's actual path and its own measurements (draft-gandhi-pce-pm, section 9.2).
	RRO      Route
	Measured pm.Report
}

// MultipathCapability is the MULTIPATH-CAP TLV (draft-ietf-pce-multipath-14, section 5.1.1).
type MultipathCapability struct {
	Paths    uint16 // the most paths of one LSP; 255 means no limit
	Weight   bool   // W
	Backup   bool   // B
	Opposite bool   // O
}

const (
	pathState   = 0x7
	pathReverse = 0x8
	pureBackup  = 0x1 // the B flag of MULTIPATH-BACKUP

	defaultWeight = 1

	multipathWeight   = 0x1
	multipathBackup   = 0x2
	multipathOpposite = 0x4
)

func (e *encoder) multipathCapability(c *MultipathCapability) {
	if c != nil {
		e.wordsTLV(tlvMultipathCapability, uint32(c.Paths)<<16|
			bit(c.Weight, multipathWeight)|bit(c.Backup, multipathBackup)|bit(c.Opposite, multipathOpposite))
	}
}

func (d *decoder) multipathCapability(t TLV) *MultipathCapability {
	w := d.word(t)
	return &MultipathCapability{
		Paths: uint16(w >> 16), Weight: w&multipathWeight != 0, Backup: w&multipathBackup != 0, Opposite: w&multipathOpposite != 0,
	}
}

// intendedPath appends the lists, or without any the one ERO (draft-ietf-pce-multipath-14, section 6).
func (e *encoder) intendedPath(ero Route, lists []SegmentList) {
	if len(lists) == 0 {
		e.route(ClassERO, 0, ero)
	}
	for i := range lists {
		e.pathAttrib(&lists[i])
		e.route(ClassERO, 0, lists[i].ERO)
	}
}

// hasActualPath reports whether the list gets an RRO. One that is measured needs it, even if empty, to end its objects.
func (l *SegmentList) hasActualPath() bool { return l.RRO.Present() || l.Measured != pm.Report{} }

// actualPaths appends each list's measurements, and then its PATH-ATTRIB and RRO (draft-gandhi-pce-pm, section 9.2).
// The metrics of the whole LSP follow the first measurements, as they do if there is one path.
func (e *encoder) actualPaths(lists []SegmentList, metrics []Metric) {
	for i := range lists {
		if l := &lists[i]; l.hasActualPath() {
			e.measurements(l.Measured)
			e.metrics(metrics)
			e.pathAttrib(l)
			e.route(ClassRRO, 0, l.RRO)
			metrics = nil
		}
	}
}

func (e *encoder) pathAttrib(l *SegmentList) {
	start := e.begin(ClassPathAttrib, 1, 0)
	e.words(uint32(l.State)&pathState|bit(l.Reverse, pathReverse), uint32(l.ID))
	if l.Weight != defaultWeight {
		e.wordsTLV(tlvWeight, l.Weight)
	}
	if l.Backup {
		e.wordsTLV(tlvBackup, pureBackup)
	}
	e.tlvs(l.Unknown)
	e.end(start)
}

// pathAttrib keeps a MULTIPATH-BACKUP that names other paths as an unknown TLV.
func (d *decoder) pathAttrib(o *Object) (l SegmentList) {
	if !d.holds(o, 8) {
		return l
	}
	w := be.Uint32(o.Body)
	l.ID, l.State, l.Reverse = te.PathID(be.Uint32(o.Body[4:])), LSPState(w&pathState), w&pathReverse != 0
	var weight *uint32
	for b := o.Body[8:]; len(b) > 0; {
		switch t, ok := d.nextTLV(&b); {
		case !ok:
		case t.Type == tlvWeight:
			firstWord(d, t, &weight)
		case t.Type == tlvBackup:
			l.Backup = l.Backup || d.word(t)&pureBackup != 0
			if len(t.Value) > 4 {
				l.Unknown = append(l.Unknown, t.clone())
			}
		default:
			l.Unknown = append(l.Unknown, t.clone())
		}
	}
	if l.Weight = defaultWeight; weight != nil {
		l.Weight = *weight
	}
	return l
}

// listReader gathers the segment lists of one LSP from its objects, in their order.
type listReader struct {
	lists     []SegmentList
	announced *SegmentList // the PATH-ATTRIB that waits for its route

	// Measurements are of the list whose RRO comes next. Those between two EROs are of the first of them.
	measured   pm.Report
	followsERO bool // some list has had its measurements in that second way
}

// intended reports whether o is a PATH-ATTRIB or an ERO, and if so stores it.
func (r *listReader) intended(d *decoder, o *Object) bool {
	switch {
	case o.is(ClassPathAttrib):
		r.announced = new(d.pathAttrib(o))
	case o.is(ClassERO):
		if r.measured != (pm.Report{}) && len(r.lists) > 0 {
			r.assignMeasured(len(r.lists) - 1)
			r.followsERO = true
		}
		l := r.takeAnnounced()
		l.ERO = d.route(o)
		r.lists = append(r.lists, l)
	default:
		return false
	}
	return true
}

// takeAnnounced returns the list that the next route is of. One without a PATH-ATTRIB has the defaults.
func (r *listReader) takeAnnounced() SegmentList {
	l := r.announced
	if r.announced = nil; l == nil {
		return SegmentList{Weight: defaultWeight}
	}
	return *l
}

// actual gives an RRO to the list with its Path ID, or without an ID to the first list that has no RRO yet.
func (r *listReader) actual(rro Route) {
	named := r.takeAnnounced()
	i := slices.IndexFunc(r.lists, func(l SegmentList) bool {
		return !l.RRO.Present() && l.Reverse == named.Reverse && (named.ID == 0 || l.ID == named.ID)
	})
	if i < 0 {
		i, r.lists = len(r.lists), append(r.lists, named)
	}
	l := &r.lists[i]
	l.RRO = rro
	if l.State == LSPDown { // a peer may give the state only with the actual path
		l.State = named.State
	}
	r.assignMeasured(i)
}

func (r *listReader) assignMeasured(i int) {
	if r.measured != (pm.Report{}) {
		r.lists[i].Measured, r.measured = r.measured, pm.Report{}
	}
}

// forward returns the first list that is not a reverse path, or a zero one.
func forward(lists []SegmentList) SegmentList {
	if i := slices.IndexFunc(lists, func(l SegmentList) bool { return !l.Reverse }); i >= 0 {
		return lists[i]
	}
	return SegmentList{}
}

// reported reports whether o is a part of a report's lists, or a measurement, and if so stores it.
func (r *listReader) reported(d *decoder, o *Object) bool {
	if o.is(ClassRRO) {
		r.actual(d.route(o))
		return true
	}
	return r.intended(d, o) || d.measurement(o, &r.measured)
}

// finish stores the lists in a report. Measurements that no RRO followed are of the whole LSP.
func (r *listReader) finish(report *Report) {
	if r.followsERO {
		r.assignMeasured(len(r.lists) - 1)
	}
	first := forward(r.lists)
	report.Lists, report.ERO, report.RRO, report.Measured = r.lists, first.ERO, first.RRO, r.measured
}
