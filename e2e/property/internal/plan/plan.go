// Package plan makes a random scenario from a seed, and says what the lab is
// like after each of its steps. It does no I/O, and takes only names and units from the product.
package plan

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

// Plan is a lab, and the steps that are taken in it.
type Plan struct {
	Seed  uint64
	Nodes []string
	Start State
	Steps []Step
}

// Action is the key of a step in a scenario file.
type Action string

// The steps that plans are made of. Each step that acts is followed by a Wait.
const (
	Impair  Action = "impair"
	Fail    Action = "fail"
	Restore Action = "restore"
	Traffic Action = "traffic"
	Create  Action = "create"
	Update  Action = "update"
	Delete  Action = "delete"
	Restart Action = "restart"
	Wait    Action = "wait"
)

// PCE is the name of the one speaker that is not a node.
const PCE = "pce"

// Step is one step of the scenario.
type Step struct {
	Action  Action
	Value   string // in YAML
	Speaker string // the one that a Restart stops
	After   State  // once the step has taken effect
}

// State is what is injected at one time, and the LSPs that are set up.
type State struct {
	Links []Link
	LSPs  []LSP
}

func (s State) clone() State { return State{slices.Clone(s.Links), slices.Clone(s.LSPs)} }

// Failure is the mode of a fail step. The zero value is a link that works.
type Failure string

// The ways in which a link fails.
const (
	Carrier Failure = "carrier"
	Silent  Failure = "silent"
)

// Link joins two nodes. Lanes[i] is the direction that leaves Ends[i].
type Link struct {
	Name    string
	Ends    [2]string
	Lanes   [2]Lane
	Failure Failure
}

// Lane is the impairment of one direction of a link.
type Lane struct {
	Delay, Jitter   time.Duration
	Loss, Duplicate units.Ratio
	Rate            units.Rate // 0 means unlimited
}

// Hop leaves Links[Link].Ends[From] over that link.
type Hop struct{ Link, From int }

// Measure holds the schedule of each feature, at the feature's number. A zero schedule is off.
type Measure [pm.Liveness + 1]pm.Schedule

// Features lists all that an LSP can measure.
var Features = []pm.Feature{pm.Delay, pm.Loss, pm.Bandwidth, pm.Liveness}

// LSP is an LSP with an explicit path. Copies share the Path, which is never changed in place.
type LSP struct {
	Name       string
	Head, Tail string
	Dataplane  te.Dataplane
	ByPCC      bool // the head-end initiates it, and not the PCE
	Path       []Hop
	Measure    Measure
	Traffic    units.Rate
	Restarts   int // of its head-end, each of which has set it up anew
}

func (l LSP) initiator() string {
	if l.ByPCC {
		return l.Head
	}
	return PCE
}

func find(lsps []LSP, name string) int {
	return slices.IndexFunc(lsps, func(l LSP) bool { return l.Name == name })
}
