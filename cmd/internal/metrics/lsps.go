package metrics

import (
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/pm"
)

var (
	lspUp        = gauge("lsp_up", "Whether the LSP is up or active.", "peer", "lsp")
	lspInfo      = gauge("lsp_info", "The LSP's data plane and operational state, as labels.", "peer", "lsp", "dataplane", "state")
	delay        = gauge("lsp_delay_seconds", "The latest reported delay.", "peer", "lsp", "mode", "statistic")
	delayAnomaly = gauge("lsp_delay_anomaly", "The anomaly flag of the latest reported delay.", "peer", "lsp", "mode", "statistic")
	loss         = gauge("lsp_loss_ratio", "The latest reported loss, from 0 to 1.", "peer", "lsp", "direction")
	lossAnomaly  = gauge("lsp_loss_anomaly", "The anomaly flag of the latest reported loss.", "peer", "lsp", "direction")
	measuring    = gauge("lsp_measurement_active", "Whether the latest report says that the measurement works.", "peer", "lsp", "feature")
	bandwidth    = gauge("lsp_bandwidth_bytes_per_second", "The latest reported sample of utilization.", "peer", "lsp")
	liveness     = gauge("lsp_liveness_up", "Whether the LSP was last reported to forward.", "peer", "lsp")
	sloMet       = gauge("lsp_slo_met", "Whether the LSP keeps its precision constraint.", "peer", "lsp")
)

// addLSP leaves out what was not reported, since 0 would pass for a measurement.
func (s scrape) addLSP(l pce.LSPStatus) {
	s.add(lspUp, flag(l.State == events.LSPUp || l.State == events.LSPActive), l.Peer, l.Name)
	s.add(lspInfo, 1, l.Peer, l.Name, l.Dataplane.String(), string(l.State))
	for i, d := range l.Delay {
		if i == 0 { // one status covers every mode
			s.add(measuring, flag(d.Status == pm.Active), l.Peer, l.Name, "delay")
		}
		s.addDelay(d.Avg, d.Anomaly, l.Peer, l.Name, d.Mode.String(), "avg")
		s.addDelay(d.Min, d.MinAnomaly, l.Peer, l.Name, d.Mode.String(), "min")
		s.addDelay(d.Max, d.MaxAnomaly, l.Peer, l.Name, d.Mode.String(), "max")
		s.addDelay(d.Variation, d.VariationAnomaly, l.Peer, l.Name, d.Mode.String(), "variation")
	}
	if l.Loss != nil {
		s.add(measuring, flag(l.Loss.Status == pm.Active), l.Peer, l.Name, "loss")
		s.addLoss(l.Loss.Tx, l.Loss.TxAnomaly, l.Peer, l.Name, "tx")
		s.addLoss(l.Loss.Rx, l.Loss.RxAnomaly, l.Peer, l.Name, "rx")
	}
	if l.Bandwidth != nil && len(l.Bandwidth.Samples) > 0 {
		s.add(bandwidth, float64(l.Bandwidth.Samples[len(l.Bandwidth.Samples)-1]), l.Peer, l.Name)
	}
	if l.Liveness != nil {
		s.add(liveness, flag(l.Liveness.State == pm.LivenessUp), l.Peer, l.Name)
	}
	if l.SLO != nil {
		s.add(sloMet, flag(l.SLO.State == events.SLOMet), l.Peer, l.Name)
	}
}

func (s scrape) addDelay(value *events.Microseconds, anomaly bool, labels ...string) {
	if value != nil {
		s.add(delay, float64(*value)/1e6, labels...)
		s.add(delayAnomaly, flag(anomaly), labels...)
	}
}

func (s scrape) addLoss(value *events.Percent, anomaly bool, labels ...string) {
	if value != nil {
		s.add(loss, float64(*value)/100, labels...)
		s.add(lossAnomaly, flag(anomaly), labels...)
	}
}
