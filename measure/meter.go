package measure

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/measure/internal/timers"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// Meter measures one LSP. Its methods may be called concurrently, and by observers.
type Meter struct {
	node     *Node
	observer Observer

	// The node's lock guards the rest.
	route   encodedPath
	config  pm.Config
	stopped bool
	timer   timers.Timer
	streams []*stream

	delay     delayFeature
	loss      lossFeature
	bandwidth bandwidthFeature
	liveness  livenessFeature
}

var errStopped = errors.New("the meter is stopped")

// Measure starts to measure an LSP that begins at this node.
func (n *Node) Measure(path Path, config pm.Config, observer Observer) (*Meter, error) {
	m := &Meter{node: n, observer: observer}
	m.timer.Fire = m.wake
	if err := m.change(&path, &config); err != nil {
		return nil, err
	}
	return m, nil
}

// Configure changes what is measured. A feature whose attributes stay the same
// carries on; the others start new statistics. After an error nothing has changed.
func (m *Meter) Configure(config pm.Config) error { return m.change(nil, &config) }

// Reroute starts new statistics on the LSP's new path. Anomaly flags, statuses and
// the liveness state stay until that path is measured. After an error nothing has changed.
func (m *Meter) Reroute(path Path) error { return m.change(&path, nil) }

// Current returns the last interval's values of each feature, and the liveness state.
func (m *Meter) Current() pm.Report {
	m.node.mu.Lock()
	defer m.node.mu.Unlock()
	return pm.Report{
		Delay: m.delay.series.Latest().Delay, Loss: m.loss.series.Latest().Loss,
		Bandwidth: m.bandwidth.series.Latest().Bandwidth, Liveness: m.liveness.state,
	}
}

// Stop ends the measurement. It does not wait: one call to the observer may still be under way.
func (m *Meter) Stop() {
	n := m.node
	n.mu.Lock()
	defer n.mu.Unlock()
	if m.stopped {
		return
	}
	m.stopped = true
	delete(n.sources, m.route.Source)
	m.keepStreams(nil)
	n.schedule(&m.timer, timers.Never)
}

// change applies a new path, a new configuration, or both.
func (m *Meter) change(path *Path, config *pm.Config) (err error) {
	n := m.node
	n.mu.Lock()
	defer n.mu.Unlock()
	route, next := m.route, m.config
	if path != nil {
		route, err = encodePath(*path)
		if err != nil {
			return err
		}
	}
	if config != nil {
		next = *config
	}
	kinds := streamKinds(next)
	if err := m.check(route.Path, next, kinds); err != nil {
		return err
	}
	if err := n.openPorts(portsFor(kinds)); err != nil {
		return err
	}

	// Nothing below can fail.
	delete(n.sources, m.route.Source)
	n.sources[route.Source] = true
	running := m.config
	if path != nil {
		running = pm.Config{}
		m.keepStreams(nil)
	}
	m.keepStreams(kinds)
	m.route, m.config = route, next
	m.restart(running)
	m.update(n.now())
	return nil
}

// check refuses a change that the node or the meter cannot make.
func (m *Meter) check(path Path, config pm.Config, kinds []streamKind) error {
	switch {
	case m.node.closed:
		return errClosed
	case m.stopped:
		return errStopped
	}
	if err := config.Validate(); err != nil {
		return err
	}
	if m.node.sources[path.Source] && path.Source != m.route.Source {
		return fmt.Errorf("the source %v is already being measured", path.Source)
	}
	if path.Dataplane == te.SRv6 && portsFor(kinds) < len(kinds) {
		return errors.New("mpls-pm needs a label stack, which SRv6 lacks; use stamp or twamp")
	}
	return nil
}

// portsFor counts the streams that need a UDP port, which all but MPLS-PM do.
func portsFor(kinds []streamKind) (ports int) {
	for _, kind := range kinds {
		if kind.protocol != pm.MPLSPM {
			ports++
		}
	}
	return ports
}

// keepStreams closes the meter's streams, except for the given kinds.
func (m *Meter) keepStreams(kinds []streamKind) {
	var kept []*stream
	for _, s := range m.streams {
		if slices.Contains(kinds, s.streamKind) {
			kept = append(kept, s)
		} else {
			m.node.closeStream(s)
		}
	}
	m.streams = kept
}

// stream returns the meter's stream of a kind, which it starts if need be.
func (m *Meter) stream(kind streamKind, now time.Duration) *stream {
	for _, s := range m.streams {
		if s.streamKind == kind {
			return s
		}
	}
	s := m.node.openStream(kind, m.route.Source, now, m.update)
	m.streams = append(m.streams, s)
	return s
}

// wake sends the probes that are due.
func (m *Meter) wake(now time.Duration) {
	for _, s := range m.streams {
		if s.ledger.Next <= now {
			m.send(s)
		}
	}
	m.update(now)
}

// update closes the intervals that are complete, and sets the meter's timer.
func (m *Meter) update(now time.Duration) {
	m.updateLiveness(now)
	m.updateDelay(now)
	m.updateLoss(now)
	deadline := m.updateBandwidth(now)
	for _, s := range m.streams {
		deadline = min(deadline, s.settle(now))
	}
	m.node.schedule(&m.timer, deadline)
}

// queueReport queues a report for one of the observer's functions. By the time
// of the call, the meter may have stopped or may measure less.
func (m *Meter) queueReport(observe func(pm.Report), r pm.Report) {
	if observe == nil || r.Empty() {
		return
	}
	m.node.enqueue(func() func() {
		wanted := pmreport.Within(m.config, r)
		if m.stopped || wanted.Empty() {
			return nil
		}
		return func() { observe(wanted) }
	})
}
