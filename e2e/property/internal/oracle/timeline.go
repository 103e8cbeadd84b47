package oracle

import (
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pm"
)

const (
	// delivery is more than a PCEP message takes to be made, sent and read.
	delivery = 20 * time.Millisecond
	// convergence is the topology's default: how long routes take to follow a carrier.
	convergence = 200 * time.Millisecond
	// synchronization is more than a new session takes to set up a few LSPs.
	synchronization = 100 * time.Millisecond
	// catchUp is how long a PCC takes to send a new PCE the current values of four LSPs, 250 ms apart.
	catchUp = time.Second
)

// period is a stretch of the lab's time.
type period struct{ from, to time.Duration }

func (p period) overlaps(o period) bool { return p.from <= o.to && o.from <= p.to }

// stage is a state of the plan. It comes about at some moment of its onset.
type stage struct {
	plan.State
	onset period
}

// timeline says when the steps of a plan were taken.
type timeline struct {
	stages []stage
	absent period // the PCE is restarting, or the PCCs are catching up; zero if that never happens
	end    time.Duration
}

// newTimeline reads only times from the events: those of the steps, and of the sessions that follow a restart.
func newTimeline(p plan.Plan, log []events.Event, end time.Duration) (timeline, error) {
	var begins []time.Duration
	for _, e := range log {
		if step, ok := e.Body.(events.Step); ok && len(begins) < len(p.Steps) && step.Action == string(p.Steps[len(begins)].Action) {
			begins = append(begins, e.T)
		}
	}
	if len(begins) != len(p.Steps) {
		return timeline{}, fmt.Errorf("the lab took %d of the %d steps", len(begins), len(p.Steps))
	}
	begins = append(begins, end)
	t := timeline{stages: []stage{{p.Start, period{0, begins[0] + delivery}}}, end: end}
	for i, step := range p.Steps {
		onset := period{begins[i], begins[i+1] + delivery}
		switch step.Action {
		case plan.Wait:
			continue
		case plan.Restore:
			onset.to += convergence
		case plan.Restart:
			peers := []string{step.Speaker}
			if step.Speaker == plan.PCE {
				peers = p.Nodes
			}
			up, err := sessionsUp(log, peers, period{begins[i], begins[i+2]})
			if err != nil {
				return timeline{}, err
			}
			onset.to = up + synchronization
		}
		if step.Speaker == plan.PCE {
			t.absent = period{onset.from, onset.to + catchUp}
		}
		t.stages = append(t.stages, stage{step.After, onset})
	}
	return t, nil
}

// sessionsUp returns when the last of the peers had a new session with the PCE.
func sessionsUp(log []events.Event, peers []string, within period) (last time.Duration, err error) {
	for _, peer := range peers {
		i := slices.IndexFunc(log, func(e events.Event) bool {
			session, ok := e.Body.(events.Session)
			return ok && session.State == events.SessionUp && e.At == plan.PCE && e.Peer == peer && within.overlaps(period{e.T, e.T})
		})
		if i < 0 {
			return 0, fmt.Errorf("%s had no new session between the restart at %v and %v", peer, within.from, within.to)
		}
		last = max(last, log[i].T)
	}
	return last, nil
}

// measurements returns every measurement of the plan, in the order in which they begin.
func (t timeline) measurements() (all []*measurement) {
	var running []*measurement
	for i, s := range t.stages {
		possible, certain := period{s.onset.from, t.end}, period{s.onset.to, t.end}
		if i+1 < len(t.stages) {
			possible.to, certain.to = t.stages[i+1].onset.to, t.stages[i+1].onset.from
		}
		var next []*measurement
		for _, lsp := range s.LSPs {
			for _, f := range plan.Features {
				if lsp.Measure[f] == (pm.Schedule{}) {
					continue
				}
				m := &measurement{lsp: lsp, feature: f, Schedule: lsp.Measure[f], possible: possible, certain: certain}
				if j := slices.IndexFunc(running, m.continues); j >= 0 {
					m = running[j]
				} else {
					all = append(all, m)
				}
				m.possible.to, m.certain.to = possible.to, certain.to
				m.spans = append(m.spans, span{possible, conditionsOf(lsp, s.Links)})
				next = append(next, m)
			}
		}
		running = next
	}
	return all
}
