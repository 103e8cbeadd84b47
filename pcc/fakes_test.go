package pcc

import (
	"errors"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// router records what the client asks of its data plane and its meters.
type router struct {
	topology *topologies.Topology

	mu            sync.Mutex
	paths         map[string][]string // node names; nil while the LSP is disabled
	meters        []*fakeMeter        // those running, oldest first
	cannotProgram bool
	cannotMeasure bool
}

func (r *router) Program(lsp string, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cannotProgram {
		return measure.Path{}, nil, errors.New("no free label")
	}
	r.paths[lsp] = speaker.PathNames(r.topology, r.topology.Nodes[0], explicit)
	recorded := slices.Clone(explicit)
	if dataplane == te.MPLSTE {
		for i := range recorded {
			recorded[i].Label = te.Label(100 + i)
		}
	}
	return measure.Path{Dataplane: dataplane}, recorded, nil
}

func (r *router) Disable(lsp string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.paths[lsp] = nil
	return nil
}

func (r *router) Remove(lsp string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.paths, lsp)
	return nil
}

func (r *router) set(failure *bool, fails bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	*failure = fails
}

func (r *router) measure(_ measure.Path, config pm.Config, observer measure.Observer) (meter, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err := config.Validate(); err != nil {
		return nil, err
	}
	if r.cannotMeasure {
		return nil, errors.New("no free port")
	}
	m := &fakeMeter{router: r, observer: observer, config: config}
	r.meters = append(r.meters, m)
	return m, nil
}

func (r *router) running() []*fakeMeter {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.meters)
}

// fakeMeter measures what a test tells it to. The router's lock guards it.
type fakeMeter struct {
	*router
	observer measure.Observer
	config   pm.Config
	reroutes int
	latest   pm.Report
}

func (m *fakeMeter) Configure(config pm.Config) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.config = config
	return config.Validate()
}

func (m *fakeMeter) Reroute(measure.Path) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.reroutes++
	return nil
}

func (m *fakeMeter) Current() pm.Report {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.latest
}

func (m *fakeMeter) Stop() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.meters = slices.DeleteFunc(m.meters, func(other *fakeMeter) bool { return other == m })
}

func (m *fakeMeter) settings() (config pm.Config, reroutes int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.config, m.reroutes
}

// interval ends a measurement interval with nothing to report.
func (m *fakeMeter) interval(report pm.Report) {
	m.mu.Lock()
	m.latest = report
	m.mu.Unlock()
	m.observer.Measured(report)
}

// report ends a measurement interval whose values are due.
func (m *fakeMeter) report(report pm.Report) {
	m.interval(report)
	m.observer.Report(report)
}
