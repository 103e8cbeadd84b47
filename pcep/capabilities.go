package pcep

import (
	"cmp"

	"github.com/pceplab/pceplab/pm"
)

// methodShift places the loss methods after the three modes, both in the
// capability and in Measurement-Enable.
const methodShift = 3

func lossFlags(modes pm.Mode, methods pm.Method) uint32 {
	return uint32(modes&pm.AllModes) | uint32(methods&pm.AllMethods)<<methodShift
}

func splitLossFlags(flags uint32) (pm.Mode, pm.Method) {
	return pm.Mode(flags) & pm.AllModes, pm.Method(flags>>methodShift) & pm.AllMethods
}

// capabilities appends the TLVs of sections 5.1.1, 6.1.1, 7.1.1 and 8.1.1.
func (e *encoder) capabilities(c pm.Capabilities) {
	if c.LossMethods == 0 { // the TLV needs a method as well as a mode
		c.Loss = 0
	}
	if e.dialect == Draft03 {
		e.capabilities03(c)
		return
	}
	if c.Delay != 0 {
		e.wordsTLV(e.points.DelayCapability, uint32(c.Delay))
	}
	if c.Loss != 0 {
		e.wordsTLV(e.points.LossCapability, lossFlags(c.Loss, c.LossMethods))
	}
	if c.Bandwidth {
		e.wordsTLV(e.points.BandwidthCapability, 0)
	}
	if c.Liveness {
		e.wordsTLV(e.points.LivenessCapability, 0)
	}
}

// capability reports whether t is a capability, and if so stores it. With
// another length it is somebody else's experiment on the same code point.
func (d *decoder) capability(t TLV, c *pm.Capabilities) bool {
	if len(t.Value) != 4 {
		return false
	}
	flags := be.Uint32(t.Value)
	if d.dialect == Draft03 {
		return d.capability03(t.Type, flags, c)
	}
	switch t.Type {
	case d.points.DelayCapability:
		c.Delay = pm.Mode(flags) & pm.AllModes
	case d.points.LossCapability:
		c.Loss, c.LossMethods = splitLossFlags(flags)
	case d.points.BandwidthCapability:
		c.Bandwidth = true
	case d.points.LivenessCapability:
		c.Liveness = true
	default:
		return false
	}
	return true
}

// Announced returns c as a peer of the same dialect reads it from an Open.
// Draft-03 has no loopback, bandwidth or liveness.
func (c *Codec) Announced(capabilities pm.Capabilities) (read pm.Capabilities) {
	e, d := encoder{Codec: c}, decoder{Codec: c}
	e.capabilities(capabilities)
	for t, rest, ok := cutTLV(e.b); ok; t, rest, ok = cutTLV(rest) {
		d.capability(t, &read)
	}
	return read
}

func (c *Codec) draftError(value uint8) ErrorCode { return NewErrorCode(c.points.ErrorType, value) }

// CheckConfig returns the most specific error for attributes that need more than has, or 0.
func (c *Codec) CheckConfig(has pm.Capabilities, config pm.Config) ErrorCode {
	n := needs{bandwidth: config.Bandwidth != nil, liveness: config.Liveness != nil}
	if config.Delay != nil {
		n.delay, n.delayModes = true, config.Delay.Modes
	}
	if config.Loss != nil {
		n.loss, n.lossModes, n.methods = true, config.Loss.Modes, config.Loss.Methods
	}
	return c.check(has, n)
}

// CheckReport returns the most specific error for measurements that need more
// than has, or 0. Loss objects show their mode only by an Rx value, which is two-way.
func (c *Codec) CheckReport(has pm.Capabilities, r pm.Report) ErrorCode {
	n := needs{delay: r.Delay != nil, loss: r.Loss != nil, bandwidth: r.Bandwidth != nil, liveness: r.Liveness != 0}
	if n.delay {
		for _, stats := range r.Delay.Modes {
			n.delayModes |= stats.Mode
		}
	}
	if n.loss && r.Loss.Rx.Present {
		n.lossModes = pm.TwoWay
	}
	return c.check(has, n)
}

type needs struct {
	delay, loss, bandwidth, liveness bool
	delayModes, lossModes            pm.Mode
	methods                          pm.Method
}

func (c *Codec) check(has pm.Capabilities, n needs) ErrorCode {
	p := &c.points
	modes, methods := n.delayModes&^has.Delay|n.lossModes&^has.Loss, n.methods&^has.LossMethods
	when := func(missing bool, value uint8) ErrorCode { return ErrorCode(bit(missing, uint32(c.draftError(value)))) }
	return cmp.Or(
		when(n.delay && has.Delay == 0, p.DelayError),
		when(n.loss && has.Loss == 0, p.LossError),
		when(modes&pm.TwoWay != 0, p.TwoWayError),
		when(modes&pm.OneWay != 0, p.OneWayError),
		when(modes&pm.Loopback != 0, p.LoopbackError),
		when(methods&pm.Inferred != 0, p.InferredError),
		when(methods&pm.Direct != 0, p.DirectError),
		when(n.bandwidth && !has.Bandwidth, p.BandwidthError),
		when(n.liveness && !has.Liveness, p.LivenessError),
	)
}
