package pcep

import (
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/pceplab/pceplab/pm"
)

var delayScale = scale[time.Duration]{
	encode: func(d time.Duration) uint32 { return ticks(d, time.Microsecond, math.MaxUint32) },
	decode: func(w uint32) time.Duration { return time.Duration(w) * time.Microsecond },
	most:   valueMask,
}

// The object-types of DELAY-MEASUREMENT (section 5.3): the status, and then
// these three for each mode in turn.
const (
	delayStatus = 1

	delayAverage   = 0
	delayExtremes  = 1
	delayVariation = 2
	delayKinds     = 3
)

func (e *encoder) delay(r *pm.DelayReport) {
	if r.Status != 0 {
		e.object(Class(e.points.DelayClass), delayStatus, 0, uint32(r.Status))
	}
	for _, stats := range r.Modes {
		e.delayStats(stats, delayStatus+1, math.MaxUint32)
	}
}

// delayStats numbers the object-types from first, and keeps the bits of mask in each value.
func (e *encoder) delayStats(s pm.DelayStats, first uint8, mask uint32) {
	class := Class(e.points.DelayClass)
	first += delayKinds * uint8(bits.TrailingZeros8(uint8(s.Mode)))
	if s.Avg.Present {
		e.object(class, first+delayAverage, 0, delayScale.word(s.Avg)&mask)
	}
	if s.Min.Present || s.Max.Present {
		e.object(class, first+delayExtremes, 0, delayScale.word(s.Min)&mask, delayScale.word(s.Max)&mask)
	}
	if s.Variation.Present {
		s.Variation.Value = max(s.Variation.Value, time.Microsecond) // 0 means not measured (RFC 7471, section 4.3)
		e.object(class, first+delayVariation, 0, delayScale.word(s.Variation)&mask)
	}
}

func (d *decoder) delay(o *Object, r *pm.Report) bool {
	if o.Type == 0 || o.Type > delayStatus+3*delayKinds {
		return false
	}
	if o.Type > delayStatus {
		d.delayValue(o, o.Type-delayStatus-1, r)
	} else if d.sized(o, "DELAY-MEASUREMENT", len(o.Body) == 4) {
		delayOf(r).Status = pm.Status(d.status(o))
	}
	return true
}

// delayValue reads the object whose type is the nth of those that hold values.
func (d *decoder) delayValue(o *Object, n uint8, r *pm.Report) {
	kind := n % delayKinds
	if !d.sized(o, "DELAY-MEASUREMENT", len(o.Body) == 4+int(bit(kind == delayExtremes, 4))) {
		return
	}
	switch s, first := statsOf(delayOf(r), pm.OneWay<<(n/delayKinds)), delayScale.reading(o.Body); {
	case kind == delayAverage:
		s.Avg = first
	case kind == delayExtremes:
		s.Min, s.Max = first, delayScale.reading(o.Body[4:])
		if s.Min.Value > s.Max.Value {
			d.tolerate(ImpossibleMeasurement, o.Body, fmt.Sprintf("the minimum delay, %v, is above the maximum, %v", s.Min.Value, s.Max.Value))
		}
	case first.Value != 0:
		s.Variation = first
	}
}

func delayOf(r *pm.Report) *pm.DelayReport {
	if r.Delay == nil {
		r.Delay = &pm.DelayReport{}
	}
	return r.Delay
}

func statsOf(r *pm.DelayReport, mode pm.Mode) *pm.DelayStats {
	for i := range r.Modes {
		if r.Modes[i].Mode == mode {
			return &r.Modes[i]
		}
	}
	r.Modes = append(r.Modes, pm.DelayStats{Mode: mode})
	return &r.Modes[len(r.Modes)-1]
}
