package pcep

import (
	"cmp"
	"fmt"
	"slices"
)

// CodePoints holds the numbers that draft-gandhi-pce-pm and the precision
// metric draft leave to be assigned. Both ends of a session need the same ones.
type CodePoints struct {
	// The types of the capability TLVs in the OPEN object (TBD1 to TBD4).
	DelayCapability     uint16 `yaml:"delay-capability"`
	LossCapability      uint16 `yaml:"loss-capability"`
	BandwidthCapability uint16 `yaml:"bandwidth-capability"`
	LivenessCapability  uint16 `yaml:"liveness-capability"`

	// The types of the attributes TLVs in the LSPA object (TBD5 to TBD8).
	DelayAttributes     uint16 `yaml:"delay-attributes"`
	LossAttributes      uint16 `yaml:"loss-attributes"`
	BandwidthAttributes uint16 `yaml:"bandwidth-attributes"`
	LivenessAttributes  uint16 `yaml:"liveness-attributes"`

	// The classes of the measurement objects (TBD9 to TBD11) and of PRECISION METRIC.
	DelayClass     uint8 `yaml:"delay-class"`
	LossClass      uint8 `yaml:"loss-class"`
	LivenessClass  uint8 `yaml:"liveness-class"`
	PrecisionClass uint8 `yaml:"precision-class"`

	// The object-types of BANDWIDTH for utilization (TBD12) and of PRECISION METRIC.
	BandwidthType uint8 `yaml:"bandwidth-type"`
	PrecisionType uint8 `yaml:"precision-type"`

	// OverwhelmNotification is the Notification-type of PM overwhelm (TBD13).
	OverwhelmNotification uint8 `yaml:"overwhelm-notification"`

	// ErrorType is the Error-Type of all the Error-values below.
	ErrorType uint8 `yaml:"error-type"`

	// The Error-values for a capability that was not advertised (TBD21 to TBD29).
	DelayError     uint8 `yaml:"delay-error"`
	LossError      uint8 `yaml:"loss-error"`
	TwoWayError    uint8 `yaml:"two-way-error"`
	OneWayError    uint8 `yaml:"one-way-error"`
	LoopbackError  uint8 `yaml:"loopback-error"`
	InferredError  uint8 `yaml:"inferred-error"`
	DirectError    uint8 `yaml:"direct-error"`
	BandwidthError uint8 `yaml:"bandwidth-error"`
	LivenessError  uint8 `yaml:"liveness-error"`

	// PrecisionError is the Error-value for a METRIC and a PRECISION METRIC of one type.
	PrecisionError uint8 `yaml:"precision-error"`
}

// DefaultCodePoints returns pceplab's choice. TLVs and classes are from the
// experimental ranges of RFC 8356, clear of those that vendors are known to use.
func DefaultCodePoints() CodePoints {
	return CodePoints{
		DelayCapability: 65520, LossCapability: 65521, BandwidthCapability: 65522, LivenessCapability: 65523,
		DelayAttributes: 65524, LossAttributes: 65525, BandwidthAttributes: 65526, LivenessAttributes: 65527,
		DelayClass: 248, LossClass: 249, LivenessClass: 250, PrecisionClass: 251,
		BandwidthType: 15, PrecisionType: 1,
		OverwhelmNotification: 248,
		ErrorType:             19,
		DelayError:            221, LossError: 222, TwoWayError: 223, OneWayError: 224, LoopbackError: 225,
		InferredError: 226, DirectError: 227, BandwidthError: 228, LivenessError: 229,
		PrecisionError: 230,
	}
}

// Validate refuses a number that is out of range, that is used twice, or that
// already has a meaning to the codec. The error begins with the YAML key.
func (c CodePoints) Validate() error {
	return cmp.Or(
		checkSpace(0xffff, func(n uint16) bool { return slices.Contains(assignedTLVs, n) }, []codePoint[uint16]{
			{"delay-capability", c.DelayCapability}, {"loss-capability", c.LossCapability},
			{"bandwidth-capability", c.BandwidthCapability}, {"liveness-capability", c.LivenessCapability},
			{"delay-attributes", c.DelayAttributes}, {"loss-attributes", c.LossAttributes},
			{"bandwidth-attributes", c.BandwidthAttributes}, {"liveness-attributes", c.LivenessAttributes},
		}),
		checkSpace(0xff, func(n uint8) bool { return classNames[Class(n)] != "" }, []codePoint[uint8]{
			{"delay-class", c.DelayClass}, {"loss-class", c.LossClass},
			{"liveness-class", c.LivenessClass}, {"precision-class", c.PrecisionClass},
		}),
		checkSpace(15, func(n uint8) bool { return n <= 2 }, []codePoint[uint8]{{"bandwidth-type", c.BandwidthType}}),
		checkSpace(15, func(uint8) bool { return false }, []codePoint[uint8]{{"precision-type", c.PrecisionType}}),
		checkSpace(0xff, func(n uint8) bool { return n <= 2 || n == 4 }, []codePoint[uint8]{{"overwhelm-notification", c.OverwhelmNotification}}),
		checkSpace(0xff, func(uint8) bool { return false }, []codePoint[uint8]{{"error-type", c.ErrorType}}),
		checkSpace(0xff, func(n uint8) bool { return errorNames[NewErrorCode(c.ErrorType, n)] != "" }, []codePoint[uint8]{
			{"delay-error", c.DelayError}, {"loss-error", c.LossError}, {"two-way-error", c.TwoWayError},
			{"one-way-error", c.OneWayError}, {"loopback-error", c.LoopbackError}, {"inferred-error", c.InferredError},
			{"direct-error", c.DirectError}, {"bandwidth-error", c.BandwidthError}, {"liveness-error", c.LivenessError},
			{"precision-error", c.PrecisionError},
		}),
	)
}

type codePoint[N uint8 | uint16] struct {
	key   string
	value N
}

// checkSpace checks the code points that share one IANA registry.
func checkSpace[N uint8 | uint16](highest N, assigned func(N) bool, points []codePoint[N]) error {
	for i, p := range points {
		if p.value == 0 || p.value > highest {
			return fmt.Errorf("%s: %d is not from 1 to %d", p.key, p.value, highest)
		}
		if assigned(p.value) {
			return fmt.Errorf("%s: %d is already assigned by IANA", p.key, p.value)
		}
		if j := slices.IndexFunc(points[:i], func(q codePoint[N]) bool { return q.value == p.value }); j >= 0 {
			return fmt.Errorf("%s: %d is also the %s", p.key, p.value, points[j].key)
		}
	}
	return nil
}
