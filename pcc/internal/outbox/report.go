package outbox

import (
	"slices"

	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/pm"
)

const (
	// samplesPerMessage fills half of PCEP's 64 KiB. The longest ERO and RRO fit in the other half.
	samplesPerMessage = 8192
	// keptSamples is how many samples of earlier reports may wait along with a new one.
	keptSamples = 4 * samplesPerMessage
)

// merge lets newer values replace older ones. Bandwidth samples are a series, and add up.
func merge(older, newer pm.Report) pm.Report {
	if older.Bandwidth != nil && newer.Bandwidth != nil {
		kept := older.Bandwidth.Samples[max(0, len(older.Bandwidth.Samples)-keptSamples):]
		newer.Bandwidth = &pm.BandwidthReport{Samples: slices.Concat(kept, newer.Bandwidth.Samples)}
	}
	return pmreport.Latest(older, newer)
}

// refresh brings a waiting report up to date, without repeating a sample that it holds.
func refresh(waiting, current pm.Report) pm.Report {
	if waiting.Bandwidth != nil {
		current.Bandwidth = nil
	}
	return merge(waiting, current)
}

// split returns as much of a report as one message takes, and the rest.
func split(report pm.Report) (first, rest pm.Report) {
	if report.Bandwidth == nil || len(report.Bandwidth.Samples) <= samplesPerMessage {
		return report, rest
	}
	samples := report.Bandwidth.Samples
	report.Bandwidth = &pm.BandwidthReport{Samples: samples[:samplesPerMessage]}
	return report, pm.Report{Bandwidth: &pm.BandwidthReport{Samples: samples[samplesPerMessage:]}}
}

// alarms is what in an LSP's reports calls for attention. The zero value is all well.
type alarms struct {
	delay, loss, liveness flags
}

// flags holds one bit for each thing that can be wrong with a feature.
type flags uint16

func (f flags) with(bits ...bool) flags {
	for _, bit := range bits {
		f <<= 1
		if bit {
			f |= 1
		}
	}
	return f
}

func (a alarms) raised() bool { return a != alarms{} }

// after returns the alarms once a report is known. Features that it leaves out stay as they were.
func (a alarms) after(r pm.Report) alarms {
	if r.Delay != nil {
		a.delay = flags(0).with(r.Delay.Status == pm.Failed, r.Delay.Status == pm.Errored)
		for _, s := range r.Delay.Modes {
			a.delay = a.delay.with(s.Avg.Anomaly, s.Min.Anomaly, s.Max.Anomaly, s.Variation.Anomaly)
		}
	}
	if loss := r.Loss; loss != nil {
		a.loss = flags(0).with(loss.Status == pm.Failed, loss.Status == pm.Errored, loss.Tx.Anomaly, loss.Rx.Anomaly)
	}
	if r.Liveness != 0 {
		a.liveness = flags(0).with(r.Liveness == pm.LivenessDown, r.Liveness == pm.LivenessErrored)
	}
	return a
}
