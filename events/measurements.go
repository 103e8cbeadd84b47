package events

import (
	"math"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// Numbers in events carry their unit in the field's name, and here in its type.
type (
	// Microseconds is the unit of the fields that end in _us.
	Microseconds int64
	// Seconds is the unit of the fields that end in _s.
	Seconds int64
	// Percent is the unit of the fields that end in _pct.
	Percent float64
	// BytesPerSecond is the unit of bandwidth samples.
	BytesPerSecond float64
)

// Delay is the delay reported for one mode. A value that the report left out is nil.
type Delay struct {
	Mode      pm.Mode       `json:"mode,omitempty"`
	Status    pm.Status     `json:"status"`
	Avg       *Microseconds `json:"avg_us,omitempty"`
	Min       *Microseconds `json:"min_us,omitempty"`
	Max       *Microseconds `json:"max_us,omitempty"`
	Variation *Microseconds `json:"variation_us,omitempty"`

	Anomaly          bool `json:"anomaly"` // the average's flag
	MinAnomaly       bool `json:"min_anomaly"`
	MaxAnomaly       bool `json:"max_anomaly"`
	VariationAnomaly bool `json:"variation_anomaly"`

	PathID te.PathID `json:"path_id,omitempty"` // the segment list, if the LSP is measured by list
}

// Kind returns "delay".
func (Delay) Kind() Kind { return "delay" }

// Loss is a loss report. A value that the report left out is nil.
type Loss struct {
	Status   pm.Status `json:"status"`
	Tx       *Percent  `json:"tx_pct,omitempty"`
	Rx       *Percent  `json:"rx_pct,omitempty"`
	Sent     *uint32   `json:"sent,omitempty"`
	Received *uint32   `json:"received,omitempty"`

	// Draft -03 reports these instead.
	TxLostPackets *uint32 `json:"tx_lost_packets,omitempty"`
	TxLostBytes   *uint32 `json:"tx_lost_bytes,omitempty"`
	RxLostPackets *uint32 `json:"rx_lost_packets,omitempty"`
	RxLostBytes   *uint32 `json:"rx_lost_bytes,omitempty"`

	Anomaly   bool `json:"anomaly"` // either direction's flag
	TxAnomaly bool `json:"tx_anomaly"`
	RxAnomaly bool `json:"rx_anomaly"`

	PathID te.PathID `json:"path_id,omitempty"` // the segment list, if the LSP is measured by list
}

// Kind returns "loss".
func (Loss) Kind() Kind { return "loss" }

// Bandwidth is a report of an LSP's utilization.
type Bandwidth struct {
	Samples []BytesPerSecond `json:"samples"`

	PathID te.PathID `json:"path_id,omitempty"` // the segment list, if the LSP is measured by list
}

// Kind returns "bandwidth".
func (Bandwidth) Kind() Kind { return "bandwidth" }

// Liveness is a report of whether an LSP forwards.
type Liveness struct {
	State pm.LivenessState `json:"state"`

	PathID te.PathID `json:"path_id,omitempty"` // the segment list, if the LSP is measured by list
}

// Kind returns "liveness".
func (Liveness) Kind() Kind { return "liveness" }

// FromReport makes the events of one report. A delay report without values
// names no mode, so it gives an event for each mode that config enables.
func FromReport(report pm.Report, config pm.Config) []Body {
	var bodies []Body
	if report.Delay != nil {
		bodies = delays(*report.Delay, config)
	}
	if report.Loss != nil {
		bodies = append(bodies, loss(*report.Loss))
	}
	if report.Bandwidth != nil {
		samples := make([]BytesPerSecond, len(report.Bandwidth.Samples))
		for i, sample := range report.Bandwidth.Samples {
			samples[i] = BytesPerSecond(finite(float64(sample)))
		}
		bodies = append(bodies, Bandwidth{Samples: samples})
	}
	if report.Liveness != 0 {
		bodies = append(bodies, Liveness{State: report.Liveness})
	}
	return bodies
}

func delays(report pm.DelayReport, config pm.Config) []Body {
	stats := report.Modes
	if len(stats) == 0 && config.Delay != nil {
		for _, mode := range config.Delay.Modes.Each() {
			stats = append(stats, pm.DelayStats{Mode: mode})
		}
	}
	if len(stats) == 0 {
		stats = []pm.DelayStats{{}}
	}
	bodies := make([]Body, len(stats))
	for i, s := range stats {
		bodies[i] = Delay{
			Mode: s.Mode, Status: orActive(report.Status),
			Avg: microseconds(s.Avg), Min: microseconds(s.Min), Max: microseconds(s.Max), Variation: microseconds(s.Variation),
			Anomaly: s.Avg.Anomaly, MinAnomaly: s.Min.Anomaly, MaxAnomaly: s.Max.Anomaly, VariationAnomaly: s.Variation.Anomaly,
		}
	}
	return bodies
}

func loss(report pm.LossReport) Loss {
	body := Loss{
		Status: orActive(report.Status), Tx: percent(report.Tx), Rx: percent(report.Rx),
		Anomaly: report.Tx.Anomaly || report.Rx.Anomaly, TxAnomaly: report.Tx.Anomaly, RxAnomaly: report.Rx.Anomaly,
	}
	if totals := report.Totals; totals != nil {
		body.Sent, body.Received = new(totals.Sent), new(totals.Received)
	}
	if lost := report.TxLost; lost != nil {
		body.TxLostPackets, body.TxLostBytes = new(lost.Packets), new(lost.Bytes)
	}
	if lost := report.RxLost; lost != nil {
		body.RxLostPackets, body.RxLostBytes = new(lost.Packets), new(lost.Bytes)
	}
	return body
}

// orActive reads values that came without a status object as an active measurement.
func orActive(status pm.Status) pm.Status {
	if status == 0 {
		return pm.Active
	}
	return status
}

func microseconds(r pm.Reading[time.Duration]) *Microseconds {
	if !r.Present {
		return nil
	}
	return new(Microseconds(r.Value.Microseconds()))
}

// percent keeps the six decimals that the wire's unit has.
func percent(r pm.Reading[units.Ratio]) *Percent {
	if !r.Present {
		return nil
	}
	return new(Percent(math.Round(r.Value.Percent()*1e6) / 1e6))
}

// finite turns what JSON cannot hold, and only a faulty peer sends, into -1.
func finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return -1
	}
	return x
}
