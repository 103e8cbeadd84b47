package metrics

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/pceplab/pceplab/cmd/internal/live/status"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/pm"
)

func TestScrape(t *testing.T) {
	now := status.Status{
		Probes: &status.Probes{Sent: 10, Late: 2},
		PCEs:   []status.PCE{{Name: "pce", Overwhelmed: true}},
		Sessions: []status.Session{
			{
				Peer: "a", PCE: "pce", State: events.SessionUp,
				AtPCE: &pce.Counters{Reports: 7, Measurements: pce.FeatureCounts{Loss: 3}}, AtPCC: &pcc.Counters{Sent: pcc.Tally{Reports: 4}},
			},
			{Peer: "b", PCE: "pce", State: events.SessionDown},
		},
		LSPs: []status.LSP{
			{LSPStatus: pce.LSPStatus{Name: "bad\xff\n", Peer: "a"}},
			{LSPStatus: pce.LSPStatus{Name: "bad\xff\n", Peer: "a"}},
			{LSPStatus: pce.LSPStatus{Name: "split", Peer: "a", Lists: []pce.ListStatus{
				{PathID: 1, State: events.LSPUp, Weight: 3, Liveness: &events.Liveness{State: pm.LivenessUp}},
				{PathID: 2, State: events.LSPDown, Weight: 1, Liveness: &events.Liveness{State: pm.LivenessDown}},
			}}},
			{LSPStatus: pce.LSPStatus{
				Name: "gold", Peer: "a", State: events.LSPActive,
				Delay:     []events.Delay{{Mode: pm.OneWay, Status: pm.Active, Avg: new(events.Microseconds(10500)), Anomaly: true}},
				Loss:      &events.Loss{Status: pm.Active, Tx: new(events.Percent(2.5))},
				Bandwidth: &events.Bandwidth{Samples: []events.BytesPerSecond{1, 125000}},
				Liveness:  &events.Liveness{State: pm.LivenessDown},
				SLO:       &events.SLO{State: events.SLOMet},
			}},
		},
	}
	handler := Handler(func() status.Status { return now })
	scrape := func() string {
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/metrics", nil))
		return response.Body.String()
	}
	text := scrape()
	for _, want := range []string{
		`probes_total{outcome="on-time"} 8`,
		`pce_overwhelmed{pce="pce"} 1`,
		`session_up{pce="pce",peer="a"} 1`,
		`session_up{pce="pce",peer="b"} 0`,
		`pce_messages_total{direction="received",pce="pce",peer="a",type="PCRpt"} 7`,
		`pce_measurements_total{feature="loss",pce="pce",peer="a"} 3`,
		`pcc_messages_total{direction="sent",extension="measurement",node="a"} 4`,
		`lsp_up{lsp="gold",peer="a"} 1`,
		`lsp_up{lsp="bad` + "\uFFFD" + `\n",peer="a"} 0`,
		`lsp_delay_seconds{lsp="gold",mode="one-way",peer="a",statistic="avg"} 0.0105`,
		`lsp_delay_anomaly{lsp="gold",mode="one-way",peer="a",statistic="avg"} 1`,
		`lsp_loss_ratio{direction="tx",lsp="gold",peer="a"} 0.025`,
		`lsp_bandwidth_bytes_per_second{lsp="gold",peer="a"} 125000`,
		`lsp_liveness_up{lsp="gold",peer="a"} 0`,
		`segment_list_weight{lsp="split",path_id="1",peer="a"} 3`,
		`segment_list_up{lsp="split",path_id="2",peer="a"} 0`,
		`segment_list_liveness_up{lsp="split",path_id="1",peer="a"} 1`,
		`segment_list_liveness_up{lsp="split",path_id="2",peer="a"} 0`,
		`lsp_slo_met{lsp="gold",peer="a"} 1`,
	} {
		if !strings.Contains(text, "\npceplab_"+want+"\n") {
			t.Errorf("no pceplab_%s", want)
		}
	}
	if strings.Contains(text, `"min"`) || strings.Contains(text, `"rx"`) {
		t.Error("a value that was not reported has a series")
	}
	if problems, err := promlint.New(strings.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("Prometheus's linter: %v, %v", problems, err)
	}
	now.LSPs = nil
	if strings.Contains(scrape(), "gold") {
		t.Error("a removed LSP still has series")
	}
}
