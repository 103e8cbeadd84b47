package pcep

import (
	"fmt"

	"github.com/pceplab/pceplab/pm"
)

// CheckMeasure returns a *pm.RuleError if the measurement attributes break a
// rule of the draft. Unlike Measure.Validate, it also knows of received TLVs
// that could not be read.
func (a *Attributes) CheckMeasure() error {
	if a.unreadable != nil {
		return a.unreadable
	}
	return a.Measure.Validate()
}

// Carried returns config as a peer of the same dialect reads it: rounded to the
// units of the wire, and without what the dialect cannot say.
func (c *Codec) Carried(config pm.Config) pm.Config {
	e, d := encoder{Codec: c}, decoder{Codec: c}
	e.config(config)
	var read Attributes
	for t, rest, ok := cutTLV(e.b); ok; t, rest, ok = cutTLV(rest) {
		d.config(t, &read)
	}
	return read.Measure
}

// config appends the attributes TLVs of sections 5.2, 6.2, 7.2 and 8.2.
func (e *encoder) config(c pm.Config) {
	if e.dialect == Draft03 {
		e.config03(c)
		return
	}
	encodeAttributes(e, e.points.DelayAttributes, pm.Delay, c.Delay, delayScale)
	encodeAttributes(e, e.points.LossAttributes, pm.Loss, c.Loss, lossScale)
	encodeAttributes(e, e.points.BandwidthAttributes, pm.Bandwidth, c.Bandwidth, rateScale)
	if c.Liveness != nil {
		start := e.beginTLV(e.points.LivenessAttributes)
		e.schedule(pm.Liveness, c.Liveness)
		e.endTLV(start)
	}
}

// config reports whether t is an attributes TLV, and if so stores it.
func (d *decoder) config(t TLV, a *Attributes) bool {
	if d.dialect == Draft03 {
		return d.config03(t, a)
	}
	switch c := &a.Measure; t.Type {
	case d.points.DelayAttributes:
		decodeAttributes(readSubTLVs(t, pm.Delay, a), &c.Delay, delayScale)
	case d.points.LossAttributes:
		decodeAttributes(readSubTLVs(t, pm.Loss, a), &c.Loss, lossScale)
	case d.points.BandwidthAttributes:
		decodeAttributes(readSubTLVs(t, pm.Bandwidth, a), &c.Bandwidth, rateScale)
	case d.points.LivenessAttributes:
		subs := readSubTLVs(t, pm.Liveness, a)
		if s, on := subs.schedule(); on && c.Liveness == nil {
			c.Liveness = new(s)
		}
	default:
		return false
	}
	return true
}

// measurements appends the objects of section 9.2, in its order.
func (e *encoder) measurements(r pm.Report) {
	if e.dialect == Draft03 {
		e.measurements03(r)
		return
	}
	if r.Bandwidth != nil {
		e.samples(r.Bandwidth)
	}
	if r.Delay != nil {
		e.delay(r.Delay)
	}
	if r.Loss != nil {
		e.loss(r.Loss)
	}
	if r.Liveness != 0 {
		e.object(Class(e.points.LivenessClass), livenessState, 0, uint32(r.Liveness))
	}
}

// livenessState is the only object-type of LIVENESS-DETECTION (section 8.3).
const livenessState = 1

// measurement reports whether o is a measurement, and if so stores it. One that
// cannot be read is answered with an error, but does not cancel the LSP's state.
func (d *decoder) measurement(o *Object, r *pm.Report) bool {
	outer := d.fault
	d.fault = nil
	known, p := true, &d.points
	switch {
	case d.dialect == Draft03:
		known = d.measurement03(o, r)
	case o.Class == Class(p.DelayClass):
		known = d.delay(o, r)
	case o.Class == Class(p.LossClass):
		known = d.loss(o, r)
	case o.Class == ClassBandwidth && o.Type == p.BandwidthType:
		d.samples(o, r)
	case o.Class == Class(p.LivenessClass) && o.Type == livenessState:
		if d.sized(o, "LIVENESS-DETECTION", len(o.Body) == 4) {
			r.Liveness = pm.LivenessState(d.status(o))
		}
	default:
		known = false
	}
	d.accept()
	d.fault = outer
	return known
}

// status reads the status of a measurement, or the liveness state. Each has three values (sections 5.3, 6.3 and 8.3).
func (d *decoder) status(o *Object) uint8 {
	status := o.Body[3]
	if status < uint8(pm.Active) || status > uint8(pm.Errored) {
		d.tolerate(ImpossibleMeasurement, o.Body, fmt.Sprintf("the status is %d, and only 1 to 3 are defined", status))
	}
	return status
}

// sized refuses an object of a draft if its length is wrong. That is not fatal,
// since the peer may just have another revision, or other code points.
func (d *decoder) sized(o *Object, name string, right bool) bool {
	if !right {
		d.refuse(d.header(o.Body), ErrMalformedObject, "a %s object of type %d cannot have length %d; does the peer have another dialect or other code points?",
			name, o.Type, HeaderLength+len(o.Body))
	}
	return right
}

// The fields of a delay or loss value (RFC 7471, section 4).
const (
	anomalyFlag = 0x80000000
	valueMask   = 0x00ffffff
)

// scale converts a quantity to and from its word on the wire.
type scale[V pm.Value] struct {
	encode func(V) uint32
	decode func(uint32) V
	most   uint32 // where a reported value saturates
}

// level encodes a threshold, which must not round to 0, since that means none.
func (s scale[V]) level(v V) uint32 { return max(s.encode(v), bit(v != 0, 1)) }

func (s scale[V]) word(r pm.Reading[V]) uint32 {
	return min(s.encode(r.Value), s.most) | bit(r.Anomaly, anomalyFlag)
}

func (s scale[V]) reading(b []byte) pm.Reading[V] {
	w := be.Uint32(b)
	return pm.Reading[V]{Value: s.decode(min(w&valueMask, s.most)), Anomaly: w&anomalyFlag != 0, Present: true}
}
