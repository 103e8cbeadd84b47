package live

import (
	"net/http"
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/cmd/internal/live/status"
	"github.com/pceplab/pceplab/cmd/internal/live/web"
	"github.com/pceplab/pceplab/cmd/internal/metrics"
	"github.com/pceplab/pceplab/internal/output/history"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// PCEView shows a PCE that runs without a lab, from the events that it is given.
type PCEView struct {
	*history.Store

	topology *topologies.Topology
	name     string
	start    time.Time
}

// NewPCEView starts the clock of the PCE of a name.
func NewPCEView(t *topologies.Topology, name string) *PCEView {
	return &PCEView{Store: history.ForLivePage(), topology: t, name: name, start: time.Now()}
}

// Now reads the clock that events are stamped with.
func (v *PCEView) Now() time.Duration { return time.Since(v.start) }

// Handler serves the page and the metrics, for a listener on address.
func (v *PCEView) Handler(address netip.Addr, server *pce.Server) http.Handler {
	page := report.Handler(func() report.Run {
		run := report.Run{Name: v.topology.Name, Verdict: report.Running, FailedStep: -1, Start: v.start, Topology: v.topology}
		run.Events, run.DroppedEvents = v.Events()
		run.Duration = v.Now()
		return run
	})
	return web.Handler(address, page, metrics.Handler(func() status.Status {
		return status.New(v.topology, scenarios.Status{PCEs: map[string]pce.Status{v.name: server.Status()}})
	}))
}
