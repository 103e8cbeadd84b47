package ted

import (
	"time"

	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// learned says which of a link's values come from measurement.
type learned struct{ delay, jitter, loss, utilization bool }

// damp moves a value toward a measurement. The first replaces what the topology said.
func damp[V time.Duration | units.Ratio](value *V, measured V, known *bool, damping float64) {
	if *known {
		measured += V(damping * float64(*value-measured))
	}
	*value, *known = measured, true
}

// Learn takes in what was measured on the direction that leaves through port.
func (db *DB) Learn(port *topologies.Port, m pm.LinkInterval) {
	db.change(func(v *View) {
		link, known := &v.Links[port.Index], &db.learned[port.Index]
		if link.Foreign {
			return
		}
		var sample history.Sample
		if m.HasRate && link.Capacity != 0 {
			// No packets are sent for the load that the topology assumes, so it comes on top.
			utilization := min(1, port.Utilization+units.Ratio(m.Rate/link.Capacity))
			damp(&link.Utilization, utilization, &known.utilization, db.damping)
		}
		switch m.Status {
		case pm.Active:
			link.Silent = false
			damp(&link.Delay, m.Avg, &known.delay, db.damping)
			damp(&link.Loss, m.Loss, &known.loss, db.damping)
			sample = history.Sample{Delay: delays(m.Delays), Loss: history.Constant(history.LossValue(m.Loss))}
			if m.Variation != 0 {
				damp(&link.Jitter, m.Variation, &known.jitter, db.damping)
				sample.Jitter = history.Constant(float64(m.Variation))
			}
		case pm.Failed:
			link.Silent = true
			sample.Loss = history.Constant(history.LossValue(1))
		default:
			return
		}
		v.history.Add(port.Index, m.Start, m.Length, sample)
	})
}

func delays(h pm.Histogram) history.Distribution {
	bins := make([]history.Bin, len(h))
	for i, b := range h {
		bins[i] = history.Bin{Value: float64(b.Max), Weight: float64(b.Count)}
	}
	return history.NewDistribution(bins...)
}

// Judge returns a judge of paths, whose keys are port indexes. Where a link has
// no history it counts as constant at its value in v.
func (v *View) Judge(slo *te.Precision) *history.Judge {
	return v.history.Judge(slo, func(port int) float64 {
		switch link := &v.Links[port]; slo.Metric {
		case te.Jitter:
			return float64(link.Jitter)
		case te.Loss:
			return history.LossValue(link.Loss)
		default:
			return float64(link.Delay)
		}
	})
}

// Sound reports whether a port works, and is not clearly worse than the topology
// describes it: by a quarter and a millisecond in delay, or by a point of loss.
func (v *View) Sound(port *topologies.Port) bool {
	link, described := &v.Links[port.Index], &port.Impairment
	return link.Up && !link.Silent &&
		link.Delay <= described.Delay*5/4+time.Millisecond &&
		link.Loss <= described.Loss+units.Percent
}
