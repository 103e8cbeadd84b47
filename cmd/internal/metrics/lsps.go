package metrics

import (
	"slices"
	"strconv"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/pm"
)

var (
	lspUp   = gauge("lsp_up", "Whether the LSP is up or active.", "peer", "lsp")
	lspInfo = gauge("lsp_info", "The LSP's data plane and operational state, as labels.", "peer", "lsp", "dataplane", "state")
	sloMet  = gauge("lsp_slo_met", "Whether the LSP keeps its precision constraint.", "peer", "lsp")
	ofLSP   = newMeasured("lsp", "peer", "lsp")

	listUp     = gauge("segment_list_up", "Whether the segment list is up or active.", "peer", "lsp", "path_id")
	listWeight = gauge("segment_list_weight", "The segment list's share of its LSP's flows.", "peer", "lsp", "path_id")
	ofList     = newMeasured("segment_list", "peer", "lsp", "path_id")
)

// measured has the families of what is measured on an LSP, or on a segment list.
type measured struct {
	delay, delayAnomaly, loss, lossAnomaly, active, bandwidth, liveness family
}

func newMeasured(prefix string, labels ...string) measured {
	of := func(name, help string, more ...string) family {
		return gauge(prefix+"_"+name, help, slices.Concat(labels, more)...)
	}
	return measured{
		delay:        of("delay_seconds", "The latest reported delay.", "mode", "statistic"),
		delayAnomaly: of("delay_anomaly", "The anomaly flag of the latest reported delay.", "mode", "statistic"),
		loss:         of("loss_ratio", "The latest reported loss, from 0 to 1.", "direction"),
		lossAnomaly:  of("loss_anomaly", "The anomaly flag of the latest reported loss.", "direction"),
		active:       of("measurement_active", "Whether the latest report says that the measurement works.", "feature"),
		bandwidth:    of("bandwidth_bytes_per_second", "The latest reported sample of utilization."),
		liveness:     of("liveness_up", "Whether it was last reported to forward."),
	}
}

func isUp(state events.LSPState) float64 {
	return flag(state == events.LSPUp || state == events.LSPActive)
}

func (s scrape) addLSP(l pce.LSPStatus) {
	s.add(lspUp, isUp(l.State), l.Peer, l.Name)
	s.add(lspInfo, 1, l.Peer, l.Name, l.Dataplane.String(), string(l.State))
	s.addMeasured(ofLSP, speaker.Measurements{Delay: l.Delay, Loss: l.Loss, Bandwidth: l.Bandwidth, Liveness: l.Liveness}, l.Peer, l.Name)
	if l.SLO != nil {
		s.add(sloMet, flag(l.SLO.State == events.SLOMet), l.Peer, l.Name)
	}
	for _, list := range l.Lists {
		labels := []string{l.Peer, l.Name, strconv.FormatUint(uint64(list.PathID), 10)}
		s.add(listUp, isUp(list.State), labels...)
		s.add(listWeight, float64(list.Weight), labels...)
		s.addMeasured(ofList, speaker.Measurements{Delay: list.Delay, Loss: list.Loss, Bandwidth: list.Bandwidth, Liveness: list.Liveness}, labels...)
	}
}

// addMeasured leaves out what was not reported, since 0 would pass for a measurement.
func (s scrape) addMeasured(f measured, m speaker.Measurements, labels ...string) {
	with := func(more ...string) []string { return slices.Concat(labels, more) }
	for i, d := range m.Delay {
		if i == 0 { // one status covers every mode
			s.add(f.active, flag(d.Status == pm.Active), with("delay")...)
		}
		s.addDelay(f, d.Avg, d.Anomaly, with(d.Mode.String(), "avg"))
		s.addDelay(f, d.Min, d.MinAnomaly, with(d.Mode.String(), "min"))
		s.addDelay(f, d.Max, d.MaxAnomaly, with(d.Mode.String(), "max"))
		s.addDelay(f, d.Variation, d.VariationAnomaly, with(d.Mode.String(), "variation"))
	}
	if m.Loss != nil {
		s.add(f.active, flag(m.Loss.Status == pm.Active), with("loss")...)
		s.addLoss(f, m.Loss.Tx, m.Loss.TxAnomaly, with("tx"))
		s.addLoss(f, m.Loss.Rx, m.Loss.RxAnomaly, with("rx"))
	}
	if m.Bandwidth != nil && len(m.Bandwidth.Samples) > 0 {
		s.add(f.bandwidth, float64(m.Bandwidth.Samples[len(m.Bandwidth.Samples)-1]), labels...)
	}
	if m.Liveness != nil {
		s.add(f.liveness, flag(m.Liveness.State == pm.LivenessUp), labels...)
	}
}

func (s scrape) addDelay(f measured, value *events.Microseconds, anomaly bool, labels []string) {
	if value != nil {
		s.add(f.delay, float64(*value)/1e6, labels...)
		s.add(f.delayAnomaly, flag(anomaly), labels...)
	}
}

func (s scrape) addLoss(f measured, value *events.Percent, anomaly bool, labels []string) {
	if value != nil {
		s.add(f.loss, float64(*value)/100, labels...)
		s.add(f.lossAnomaly, flag(anomaly), labels...)
	}
}
