package pcep

import (
	"fmt"
	"math"
	"time"

	"github.com/pceplab/pceplab/pm"
)

// The sub-TLVs of every attributes TLV (section 4).
const (
	subEnable = iota + 1
	subTransmit
	subProtocol
	subInterval
	subThreshold
	subPercentage
	subReport
	subBounds
)

// The places in Measurement-Enable. Delay has the lowest three bits.
const (
	enableLossShift = 3
	enableBandwidth = 0x100
	enableLiveness  = 0x200
)

const percentageShift = 25

// protocolModes is indexed by the mode of the Measurement-Protocol sub-TLV (section 4.3).
var protocolModes = [...]pm.Mode{1: pm.OneWay, pm.TwoWay, pm.Loopback}

// protocolMode names one mode of a set. Two-way comes first, because its probes yield the one-way values too.
func protocolMode(modes pm.Mode) uint32 {
	for _, n := range []uint32{2, 1, 3} {
		if modes&protocolModes[n] != 0 {
			return n
		}
	}
	return 0
}

func enableFlags(f pm.Feature, s *pm.Schedule) uint32 {
	switch f {
	case pm.Loss:
		return lossFlags(s.Modes, s.Methods) << enableLossShift
	case pm.Bandwidth:
		return enableBandwidth
	case pm.Liveness:
		return enableLiveness
	}
	return uint32(s.Modes & pm.AllModes)
}

func wholeSeconds(d time.Duration) uint32 { return ticks(d, time.Second, math.MaxUint32) }

// schedule appends the sub-TLVs up to Measurement-Interval. None is left to a
// default, since those are the receiver's local policy.
func (e *encoder) schedule(f pm.Feature, s *pm.Schedule) {
	if flags := enableFlags(f, s); flags != 0 { // otherwise the peer is to find it invalid, not disabled
		e.wordsTLV(subEnable, flags)
	}
	if f != pm.Bandwidth {
		e.wordsTLV(subTransmit, ticks(s.Transmit, time.Millisecond, math.MaxUint32))
		e.wordsTLV(subProtocol, uint32(s.Protocol), protocolMode(s.Modes))
	}
	e.wordsTLV(subInterval, wholeSeconds(s.Interval))
}

func encodeAttributes[V pm.Value](e *encoder, typ uint16, f pm.Feature, a *pm.Attributes[V], s scale[V]) {
	if a == nil {
		return
	}
	start := e.beginTLV(typ)
	e.schedule(f, &a.Schedule)
	if a.Threshold != 0 {
		e.wordsTLV(subThreshold, s.level(a.Threshold))
	}
	if a.Percent != 0 || a.Minimum != 0 {
		e.wordsTLV(subPercentage, uint32(min(a.Percent, math.MaxInt8))<<percentageShift, s.level(a.Minimum))
	}
	e.wordsTLV(subReport, wholeSeconds(a.Report))
	if a.Upper != 0 || a.Lower != 0 {
		e.wordsTLV(subBounds, s.level(a.Upper), s.level(a.Lower))
	}
	e.endTLV(start)
}

// subTLVs holds the first sub-TLV of each known type in one attributes TLV.
type subTLVs struct {
	feature pm.Feature
	values  [subBounds + 1][]byte
	into    *Attributes // where a fault is noted
}

func readSubTLVs(t TLV, f pm.Feature, into *Attributes) subTLVs {
	s := subTLVs{feature: f, into: into}
	for b := t.Value; len(b) > 0; {
		sub, rest, ok := cutTLV(b)
		if !ok {
			s.broken("attributes", "a sub-TLV is longer than the TLV around it")
		} else if int(sub.Type) < len(s.values) && s.values[sub.Type] == nil {
			s.values[sub.Type] = sub.Value
		}
		b = rest
	}
	if s.values[subEnable] == nil {
		s.broken("attributes", "the Measurement-Enable sub-TLV is missing")
	}
	return s
}

func (s *subTLVs) broken(key, problem string) {
	if s.into.unreadable == nil {
		s.into.unreadable = &pm.RuleError{Feature: s.feature, Key: key, Problem: problem}
	}
}

// get returns the one or two words of a sub-TLV, if it is there with that length.
func (s *subTLVs) get(typ, length int, key string) (first, second uint32, ok bool) {
	v := s.values[typ]
	if v == nil {
		return 0, 0, false
	}
	if len(v) != length {
		s.broken(key, fmt.Sprintf("sub-TLV %d has length %d, not %d", typ, len(v), length))
		return 0, 0, false
	}
	return be.Uint32(v), be.Uint32(v[length-4:]), true
}

func (s *subTLVs) duration(into *time.Duration, typ int, key string, unit time.Duration) {
	if n, _, ok := s.get(typ, 4, key); ok {
		*into = time.Duration(n) * unit
	}
}

// schedule reports false if Measurement-Enable has none of the feature's flags.
func (s *subTLVs) schedule() (pm.Schedule, bool) {
	out := pm.DefaultSchedule(s.feature)
	flags, _, on := s.get(subEnable, 4, "attributes")
	if on && flags&enableFlags(s.feature, &pm.Schedule{Modes: pm.AllModes, Methods: pm.AllMethods}) == 0 {
		return out, false
	}
	s.duration(&out.Interval, subInterval, "interval", time.Second)
	if s.feature != pm.Liveness {
		s.duration(&out.Report, subReport, "report", time.Second)
	}
	if s.feature == pm.Bandwidth {
		return out, true
	}
	s.duration(&out.Transmit, subTransmit, "transmit", time.Millisecond)
	if protocol, mode, ok := s.get(subProtocol, 8, "protocol"); ok {
		out.Protocol = pm.Protocol(protocol)
		if mode == 0 || mode >= uint32(len(protocolModes)) {
			s.broken("modes", fmt.Sprintf("the Measurement-Protocol sub-TLV has mode %d, which is not 1, 2 or 3", mode))
		} else {
			out.Modes = protocolModes[mode]
		}
	}
	switch s.feature { // the flags can name several modes, so they overrule that one
	case pm.Delay:
		out.Modes = pm.Mode(flags) & pm.AllModes
	case pm.Loss:
		var methods pm.Method
		out.Modes, methods = splitLossFlags(flags >> enableLossShift)
		if methods != 0 {
			out.Methods = methods
		}
	}
	return out, true
}

func decodeAttributes[V pm.Value](s subTLVs, into **pm.Attributes[V], scale scale[V]) {
	schedule, on := s.schedule()
	if !on || *into != nil {
		return
	}
	a := &pm.Attributes[V]{Schedule: schedule}
	// Section 4.5 gives the threshold length 4 in its figure and 8 in its text.
	// Of two words, the value is whichever is not 0.
	length := 4 + int(bit(len(s.values[subThreshold]) == 8, 4))
	if first, second, ok := s.get(subThreshold, length, "threshold"); ok {
		a.Threshold = scale.decode(first | bit(first == 0, second))
	}
	if percentage, minimum, ok := s.get(subPercentage, 8, "threshold-percent"); ok {
		a.Percent, a.Minimum = uint8(percentage>>percentageShift), scale.decode(minimum)
		if a.Percent == 0 {
			s.broken("threshold-percent", "0 is not from 1 to 100")
		}
	}
	if upper, lower, ok := s.get(subBounds, 8, "upper"); ok {
		a.Upper, a.Lower = scale.decode(upper), scale.decode(lower)
	}
	*into = a
}
