package needs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/topologies"
)

// Announced returns an error if a substitute's Open lacks what the scenario uses, or differs from what it sets.
func (n *Needs) Announced(m *roster.Member, open *pcep.Open) error {
	if lacking := n.lacking(m, open); lacking != "" {
		return notApplicable("%s does not announce %s", m.Title(), lacking)
	}
	s := m.Settings()
	switch {
	case s.Capabilities.Common(open.Measure) != open.Measure:
		return notApplicable("%s announces a measurement that the scenario turns off", m.Title())
	case announcesOmitted(s.Encodings, open):
		return notApplicable("%s announces what the scenario's key open leaves out", m.Title())
	case lacksNAIResolution(m, open):
		return notApplicable("%s does not announce that it takes segments without a SID", m.Title())
	case n.needsTimers(m) && open.Keepalive != s.Keepalive:
		return notApplicable("it needs a keepalive of %v, and %s announces %v", s.Keepalive, m.Title(), open.Keepalive)
	case s.DeadTimer != 4*topofile.DefaultKeepalive && open.DeadTimer != s.DeadTimer:
		return notApplicable("it needs a dead-timer of %v, and %s announces %v", s.DeadTimer, m.Title(), open.DeadTimer)
	}
	return nil
}

func (n *Needs) needsTimers(m *roster.Member) bool {
	return m.Settings().Keepalive != topofile.DefaultKeepalive || slices.Contains(n.Timed, m.Name) || slices.Contains(n.Timed, "")
}

// lacking names the first thing that the scenario uses and an Open lacks, or returns "".
func (n *Needs) lacking(m *roster.Member, open *pcep.Open) string {
	for _, lsp := range n.lsps() {
		if !n.takesPart(m, lsp.From) {
			continue
		}
		// A scenario may be about a feature that it turns off, but not with a speaker that knows nothing of the draft.
		wanted, set := lsp.Measure, m.Settings().Capabilities
		if none := (pm.Capabilities{}); open.Measure != none || set == none {
			wanted = set.Restrict(wanted)
		}
		if what := cmp.Or(lackedByLSP(lsp, open), lackedExtension(m, &lsp, open), lackedFeature(wanted, open.Measure)); what != "" {
			return fmt.Sprintf("%s, which LSP %q needs", what, lsp.Name)
		}
	}
	for _, lsp := range n.Updated {
		if n.takesPart(m, lsp.From) && !open.Update {
			return "updates of LSPs"
		}
	}
	for _, r := range n.Requests {
		switch {
		case !n.takesPart(m, r.From):
		case !open.Supports(r.Dataplane):
			return r.Dataplane.String()
		case r.Leaves != nil && !open.P2MP:
			return "point-to-multipoint trees"
		case r.Objective != 0 && open.Objectives != nil && !slices.Contains(open.Objectives, r.Objective):
			return fmt.Sprint("the objective function ", r.Objective)
		}
	}
	return ""
}

func lackedByLSP(lsp topologies.LSP, open *pcep.Open) string {
	switch {
	case !open.Stateful:
		return "stateful PCEP"
	case !open.Supports(lsp.Dataplane):
		return lsp.Dataplane.String()
	case lsp.Initiator == topologies.ByPCE && !open.Initiate:
		return "PCE-initiated LSPs"
	case lsp.Initiator == topologies.ByPCC && !lsp.IsExplicit() && !open.Update:
		return "delegation"
	}
	return ""
}

func lackedFeature(wanted pm.Config, announced pm.Capabilities) string {
	possible := announced.Restrict(wanted)
	switch {
	case possible.Delay != wanted.Delay:
		return describeModes(wanted.Delay.Modes&^announced.Delay) + "delay measurement"
	case possible.Loss != wanted.Loss:
		return describeModes(wanted.Loss.Modes&^announced.Loss) + wanted.Loss.Methods.String() + " loss measurement"
	case possible.Bandwidth != wanted.Bandwidth:
		return "bandwidth utilization"
	case possible.Liveness != wanted.Liveness:
		return "liveness detection"
	}
	return ""
}

func describeModes(modes pm.Mode) string {
	if each := modes.Each(); len(each) > 0 {
		return each[0].String() + " "
	}
	return ""
}
