package pcep

import (
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// Attributes is the attribute list of a path (RFC 8233, section 5). A zero field is left out.
type Attributes struct {
	LSPA        *LSPA
	Measure     pm.Config // TLVs of the LSPA object, which is sent for them even if LSPA is nil
	Bandwidth   units.Rate
	Utilization []BU
	Metrics     []Metric
	Precision   []PrecisionMetric
	OF          OF
	IRO         Route
	XRO         *XRO
	// Associations are the groups that the LSP is in. Each message has its own place for them.
	Associations []Association
	Cisco        *CiscoPolicy
	Unknown      []Object

	unreadable *pm.RuleError // a fault in the received TLVs that Measure cannot show
}

// LSPA is the LSP attributes object (RFC 5440, section 7.11).
type LSPA struct {
	te.Affinities
	SetupPriority, HoldingPriority uint8 // from 0, the highest, to 7
	LocalProtection                bool  // L
	EnforceProtection              bool  // E: L is a demand, whether it is set or clear (RFC 9488, section 5)
	Optional                       bool  // it came in a request, without the P flag
	Unknown                        []TLV
}

// defaultLSPA preempts nothing.
var defaultLSPA = LSPA{SetupPriority: 7, HoldingPriority: 7}

// OF is the objective function object (RFC 5541, section 3.1).
type OF struct {
	Code      te.Objective
	Mandatory bool // the P flag
}

// The objective functions for trees (RFC 8306, section 3.6.1).
const (
	ShortestPathTree te.Objective = 7
	MinimumCostTree  te.Objective = 8
)

// The object-types of BANDWIDTH (RFC 5440, section 7.7).
const (
	bandwidthRequested = 1
	bandwidthExisting  = 2
)

const (
	lspaLocalProtection   = 0x100
	lspaEnforceProtection = 0x200
)

// attributes appends all but the associations.
func (e *encoder) attributes(a *Attributes) {
	e.objective(a.OF)
	e.limits(a)
	e.trailer(a)
}

// trailer appends the objects that end every attribute list (RFC 5521, section 2.1, and RFC 9752, section 2).
func (e *encoder) trailer(a *Attributes) {
	e.optionalRoute(ClassIRO, bit(a.IRO.Mandatory(), flagP), a.IRO)
	e.xro(a.XRO)
	e.cisco(a.Cisco)
	e.objects(a.Unknown)
}

// limits appends the objects that every message has in the same order.
func (e *encoder) limits(a *Attributes) {
	if a.LSPA != nil {
		e.lspa(a.LSPA, a.Measure)
	} else if a.Measure.Enabled() {
		e.lspa(&defaultLSPA, a.Measure)
	}
	e.bandwidth(bandwidthRequested, a.Bandwidth)
	for _, bu := range a.Utilization {
		e.bu(bu)
	}
	e.metrics(a.Metrics)
	for i := range a.Precision {
		e.precision(&a.Precision[i])
	}
}

func (e *encoder) objective(of OF) {
	if of.Code != 0 {
		e.object(ClassOF, 1, bit(of.Mandatory, flagP), uint32(of.Code)<<16)
	}
}

func (e *encoder) bandwidth(typ uint8, rate units.Rate) {
	if rate != 0 {
		e.object(ClassBandwidth, typ, flagP, floatBits(rate))
	}
}

func (e *encoder) lspa(l *LSPA, measure pm.Config) {
	start := e.begin(ClassLSPA, 1, bit(!l.Optional, flagP))
	e.words(uint32(l.ExcludeAny), uint32(l.IncludeAny), uint32(l.IncludeAll),
		uint32(l.SetupPriority)<<24|uint32(l.HoldingPriority)<<16|
			bit(l.LocalProtection, lspaLocalProtection)|bit(l.EnforceProtection, lspaEnforceProtection))
	e.tlvs(l.Unknown)
	e.config(measure)
	e.end(start)
}

// attribute reports whether o is an attribute, and if so stores it. Of several
// objects where there is room for one, the first counts (RFC 5440, section 7.8, and RFC 5521, section 2.1.2).
func (d *decoder) attribute(o *Object, a *Attributes) bool {
	switch {
	case o.is(ClassMetric):
		d.metric(o, a)
	case o.is(ClassLSPA):
		if d.isFirst(o, a.LSPA != nil) {
			d.lspa(o, a)
		}
	case o.is(ClassBandwidth):
		if !d.isPlaceholder(o, 0) && d.isFirst(o, d.hasBandwidth) {
			a.Bandwidth, d.hasBandwidth = d.bandwidth(o), true
		}
	case o.is(ClassBU):
		if !d.isPlaceholder(o, 4) {
			a.Utilization = append(a.Utilization, d.bu(o))
		}
	case o.is(ClassOF):
		if d.holds(o, 4) && d.isFirst(o, a.OF.Code != 0) {
			a.OF = OF{Code: te.Objective(be.Uint16(o.Body)), Mandatory: o.Mandatory}
		}
	case o.is(ClassIRO):
		if d.isFirst(o, a.IRO.Present()) {
			a.IRO = d.route(o)
			a.IRO.optional = d.isOptional(o)
		}
	case o.is(ClassXRO):
		if d.isFirst(o, a.XRO != nil) {
			a.XRO = d.xro(o)
		}
	case o.isAssociation():
		a.Associations = append(a.Associations, d.association(o))
	case o.is(ClassVendor) && a.Cisco == nil:
		a.Cisco = parseCisco(o.Body)
		return a.Cisco != nil
	case o.Class == Class(d.points.PrecisionClass) && o.Type == d.points.PrecisionType:
		if p, ok := d.precision(o); ok {
			a.Precision = append(a.Precision, p)
		}
	default:
		return false
	}
	return true
}

// beginAttributes starts another attribute list.
func (d *decoder) beginAttributes() { d.hasBandwidth = false }

// constraint is attribute for a message whose receiver must obey the P flag.
func (d *decoder) constraint(o *Object, a *Attributes) {
	if !d.attribute(o, a) {
		d.unsupported(o)
		a.Unknown = append(a.Unknown, o.clone())
	}
}

func (d *decoder) bandwidth(o *Object) units.Rate {
	if !d.holds(o, 4) {
		return 0
	}
	return units.Rate(d.quantity(o.Body))
}

// existingBandwidth stores a BANDWIDTH object of type 2.
func (d *decoder) existingBandwidth(o *Object, into *units.Rate) {
	if !d.isPlaceholder(o, 0) && d.isFirst(o, *into != 0) {
		*into = d.bandwidth(o)
	}
}

func (d *decoder) lspa(o *Object, a *Attributes) {
	if !d.holds(o, 16) {
		return
	}
	b := o.Body
	a.LSPA = &LSPA{
		Affinities:    te.Affinities{ExcludeAny: te.Colors(be.Uint32(b)), IncludeAny: te.Colors(be.Uint32(b[4:])), IncludeAll: te.Colors(be.Uint32(b[8:]))},
		SetupPriority: b[12], HoldingPriority: b[13], LocalProtection: be.Uint32(b[12:])&lspaLocalProtection != 0,
		EnforceProtection: be.Uint32(b[12:])&lspaEnforceProtection != 0, Optional: d.isOptional(o),
	}
	for b = b[16:]; len(b) > 0; {
		if t, ok := d.nextTLV(&b); ok && !d.config(t, a) {
			a.LSPA.Unknown = append(a.LSPA.Unknown, t.clone())
		}
	}
}
