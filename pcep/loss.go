package pcep

import (
	"math"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

var lossScale = scale[units.Ratio]{
	encode: func(r units.Ratio) uint32 { return count(float64(r/pm.LossUnit), math.MaxUint32) },
	decode: func(w uint32) units.Ratio { return units.Ratio(float64(w) * 3 / 1e8) }, // rounds once, which w*LossUnit does not
	most:   valueMask - 1,
}

// The object-types of LOSS-MEASUREMENT (section 6.3).
const (
	lossStatus = iota + 1
	lossTx
	lossRx
	lossTotals
)

func (e *encoder) loss(r *pm.LossReport) {
	class := Class(e.points.LossClass)
	if r.Status != 0 {
		e.object(class, lossStatus, 0, uint32(r.Status))
	}
	if r.Tx.Present {
		e.object(class, lossTx, 0, lossScale.word(r.Tx))
	}
	if r.Rx.Present {
		e.object(class, lossRx, 0, lossScale.word(r.Rx))
	}
	if r.Totals != nil {
		e.object(class, lossTotals, 0, r.Totals.Sent, r.Totals.Received)
	}
}

func (d *decoder) loss(o *Object, r *pm.Report) bool {
	if o.Type < lossStatus || o.Type > lossTotals {
		return false
	}
	if !d.sized(o, "LOSS-MEASUREMENT", len(o.Body) == 4+int(bit(o.Type == lossTotals, 4))) {
		return true
	}
	switch loss := lossOf(r); o.Type {
	case lossStatus:
		loss.Status = pm.Status(d.status(o))
	case lossTx:
		loss.Tx = lossScale.reading(o.Body)
	case lossRx:
		loss.Rx = lossScale.reading(o.Body)
	case lossTotals:
		loss.Totals = &pm.Totals{Sent: be.Uint32(o.Body), Received: be.Uint32(o.Body[4:])}
	}
	return true
}

func lossOf(r *pm.Report) *pm.LossReport {
	if r.Loss == nil {
		r.Loss = &pm.LossReport{}
	}
	return r.Loss
}
