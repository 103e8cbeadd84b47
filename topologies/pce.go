package topologies

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// PCE is the lab's path computation element, or that of each domain.
type PCE struct {
	Name string // empty unless it is one of Topology.PCEs
	Speaker
	Program Program    // Embedded, Exec or Outside
	Reroute *Rerouting // nil leaves an LSP where it is, whatever is measured on it
	Probing *Probing   // nil computes with the values in the topology
	Policy  Policy
}

// Rerouting says how the PCE moves an LSP whose measurements go wrong.
type Rerouting struct {
	HoldDown time.Duration // the least time between two moves of one LSP
}

// Probing says how every link is measured for the PCE.
type Probing struct {
	Transmit, Interval time.Duration
	History            int         // the intervals that are kept for each link
	Damping            units.Ratio // the weight of a link's old value against a new one; below 100%
}

// Policy lists the constraints that the PCE refuses (RFC 8233, section 3.1.4).
type Policy struct {
	Unsupported []Constraint // error 4/5
	Denied      []Constraint // error 5/8
}

// Constraint is a kind of service-aware constraint.
type Constraint = topofile.Constraint

// The kinds of constraint.
const (
	DelayConstraint Constraint = iota + 1
	JitterConstraint
	LossConstraint
	UtilizationConstraint
	PrecisionConstraint
)

func newPCE(given *topofile.PCE, codePoints pcep.CodePoints) (pce PCE, err error) {
	if pce.Speaker, err = newSpeaker(&given.Speaker, codePoints); err != nil {
		return pce, err
	}
	if pce.Program, err = newPCEProgram(given); err != nil {
		return pce, err
	}
	told := topofile.Mentions(pce.Program.Args, "topology")
	for _, key := range []string{"reroute", "probing", "policy"} {
		at, ok := given.At.Lookup(key)
		switch {
		case !ok || pce.Program.Kind == Embedded:
		case key == "probing":
			return pce, at.Errorf("only the embedded PCE has this setting; leave out either it, or exec and address")
		case !told:
			return pce, at.Errorf("only the embedded PCE has this setting, or a program whose exec passes it {topology}")
		}
	}
	if given.Reroute != nil {
		pce.Reroute = &Rerouting{HoldDown: 30 * time.Second}
		set(&pce.Reroute.HoldDown, given.Reroute.HoldDown)
	}
	pce.Policy = Policy(given.Policy)
	for i, c := range pce.Policy.Denied {
		if slices.Contains(pce.Policy.Unsupported, c) {
			return pce, given.At.Get("policy").Get("denied").Item(i).Errorf("%v is also unsupported; a request gets only one of the two errors", c)
		}
	}
	if given.Probing != nil {
		pce.Probing, err = newProbing(given.Probing, given.At.Get("probing"))
	}
	return pce, err
}

func newProbing(given *topofile.Probing, at yamlfile.Node) (*Probing, error) {
	p := &Probing{Transmit: 100 * time.Millisecond, Interval: 10 * time.Second, History: 1024, Damping: 50 * units.Percent}
	set(&p.Transmit, given.Transmit)
	set(&p.Interval, given.Interval)
	set(&p.History, given.History)
	set(&p.Damping, given.Damping)
	if p.Damping >= 1 {
		return nil, at.Get("damping").Errorf("%v would ignore every measurement; use from 0%% to below 100%%", p.Damping)
	}
	// Links are probed as LSPs are, so the same rules hold.
	schedule := pm.DefaultSchedule(pm.Delay)
	schedule.Transmit, schedule.Interval, schedule.Report = p.Transmit, p.Interval, 0
	if err := (pm.Config{Delay: &pm.Attributes[time.Duration]{Schedule: schedule}}).Validate(); err != nil {
		return nil, pointAtAttribute(at, err)
	}
	return p, nil
}
