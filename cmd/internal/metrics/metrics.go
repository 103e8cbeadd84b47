// Package metrics serves a status to Prometheus. Every scrape is made afresh
// from the status, so nothing is stored, and a removed LSP's series go with it.
package metrics

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pceplab/pceplab/cmd/internal/live/status"
)

var probes = counter("probes", "The lab's probes, by whether the machine sent them in time.", "outcome")

// Handler calls current for each scrape, from any goroutine.
func Handler(current func() status.Status) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
		now, s := current(), scrape(out)
		if p := now.Probes; p != nil {
			s.add(probes, float64(p.Sent-p.Late), "on-time")
			s.add(probes, float64(p.Late), "late")
			s.add(probes, float64(p.Skipped), "skipped")
		}
		for _, p := range now.PCEs {
			s.add(pceOverwhelmed, flag(p.Overwhelmed), p.Name)
		}
		for _, session := range now.Sessions {
			s.addSession(session)
		}
		for _, lsp := range now.LSPs {
			s.addLSP(lsp.LSPStatus)
		}
	}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		ErrorHandling:      promhttp.ContinueOnError, // a peer that gives two LSPs one name must not hide all the others
		DisableCompression: true,                     // in the guest it would take the probes' processor
	})
}

// family is a metric's name, help, labels and type.
type family struct {
	desc *prometheus.Desc
	kind prometheus.ValueType
}

func gauge(name, help string, labels ...string) family {
	return family{prometheus.NewDesc("pceplab_"+name, help, labels, nil), prometheus.GaugeValue}
}

func counter(name, help string, labels ...string) family {
	return family{gauge(name+"_total", help, labels...).desc, prometheus.CounterValue}
}

// scrape receives the samples of one request.
type scrape chan<- prometheus.Metric

func (s scrape) add(f family, value float64, labels ...string) {
	for i, label := range labels {
		labels[i] = strings.ToValidUTF8(label, "\uFFFD") // names come from peers
	}
	s <- prometheus.MustNewConstMetric(f.desc, f.kind, value, labels...)
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
