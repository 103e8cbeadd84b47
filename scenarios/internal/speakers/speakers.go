// Package speakers is what a lab and a kind of speaker know of each other. Each
// kind is a package below this one, and package roster finds it.
package speakers

import (
	"context"
	"errors"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/topologies"
)

// Kind is one way to run a speaker. It has no state.
type Kind interface {
	// Describe says what the speaker needs of the lab, and which steps it can take.
	// It reads only the topology, and refuses one that no machine could run the speaker in.
	Describe(Speaker) (Description, error)
	// Preflight finds out whether this machine has what the speaker needs.
	Preflight(Speaker) error
	// Start prepares one run of the speaker. The caller always runs the instance.
	Start(Lab, Speaker) (Instance, error)
}

// Limited is a Kind that is known to lack things which its Open does not show.
type Limited interface {
	// Lacks names the first thing that some of a scenario's LSPs need and the speaker has not, or returns "".
	Lacks(Speaker, []topologies.LSP) string
	// Omits lists the fields of events that the speaker's messages never fill.
	Omits() []string
}

// Speaker is one PCE, PCC or NMS of a topology.
type Speaker struct {
	Name     string
	Topology *topologies.Topology
	Node     *topologies.Node // nil unless it is a PCC
	// PCEs holds a PCE itself, or those of a PCC in its order of preference. It is nil for the NMS.
	PCEs    []management.PCE
	Program topologies.Program
}

// Settings returns how the speaker speaks PCEP, as far as the topology says.
func (s Speaker) Settings() topologies.Speaker {
	if s.Node != nil {
		return s.Node.Speaker
	}
	if s.IsPCE() {
		return s.PCE().Settings.Speaker
	}
	return s.Topology.PCE.Speaker
}

// IsPCE reports whether the speaker is neither a PCC nor the NMS.
func (s Speaker) IsPCE() bool { return s.Node == nil && s.PCEs != nil }

// PCE returns a PCE itself, or the one that a PCC prefers.
func (s Speaker) PCE() management.PCE { return s.PCEs[0] }

// Title names the speaker in a sentence.
func (s Speaker) Title() string {
	switch {
	case s.Node != nil:
		return "the PCC of " + s.Name
	case s.Topology.PCEs != nil:
		return "the PCE " + s.Name
	}
	return "the PCE"
}

// ReadsTopology reports whether the speaker is a program whose command passes it {topology}.
func (s Speaker) ReadsTopology() bool { return topofile.Mentions(s.Program.Args, "topology") }

// Description is what the lab must know of a speaker before it runs. In the
// zero value, the speaker needs nothing and takes no step.
type Description struct {
	Steps Steps

	// Embedded says that the speaker runs in this process and emits its own
	// events. The lab's start then waits for its sessions.
	Embedded bool
	// Process says that the speaker is a program, whose output needs a log among the results.
	Process bool
	// OwnReflector says that the lab must leave the ports for probes on the speaker's node alone.
	OwnReflector bool
	// Outside is an address beyond the lab that the speaker must reach, or the zero AddrPort.
	Outside netip.AddrPort
}

// Steps is a set of steps. For each, a kind's instances implement the interface that is named here.
type Steps uint8

// The steps that a speaker may take.
const (
	Restart  Steps = 1 << iota // stop and restart, which need only an Instance
	Define                     // create, update and delete: Initiator
	Request                    // Requester
	Send                       // Sender
	Delegate                   // delegate and revoke: Delegator
	Return                     // Returner
)

// Has reports whether a step is in the set.
func (s Steps) Has(step Steps) bool { return s&step != 0 }

// Lab is what a lab offers a speaker.
type Lab struct {
	Network *emulator.Network
	Meters  *measure.Node // of a PCC's node; nil with OwnReflector
	Log     *process.Log  // nil without Process
	// TopologyFile returns the path of what programs are given as {topology}.
	TopologyFile func() (string, error)
	// Emit records an event. It does not block.
	Emit func(events.Event)
	// SetUp tells the lab that a PCC has put a new LSP into its node's data plane. It does not call the speaker.
	SetUp func(lsp string)
	// Abort ends the lab for a fault of the lab's own. It does not block.
	Abort func(cause error)
	// Reoptimize asks the PCE of an LSP to move it.
	Reoptimize func(ctx context.Context, lsp string) error
}

// ErrRefused is wrapped when a speaker did what a step asked, and the answer was
// a refusal or that there is no path. That answer is an event, and no failure of the step.
var ErrRefused = errors.New("refused")

// ErrNotRun is wrapped when the lab could not pass a step on, which says nothing of the speaker.
var ErrNotRun = errors.New("it could not be run")

// ErrNotApplicable is wrapped when a scenario needs what a speaker does not offer, so that it neither passes nor fails.
var ErrNotApplicable = errors.New("not applicable")

// StatusNotApplicable is how a program says that it cannot do what a scenario needs. Automake's tests skip by it too.
const StatusNotApplicable process.Status = 77

// NotReadyError says that a speaker never became ready. It is the speaker's fault, and not the lab's.
type NotReadyError struct{ Problem string }

func (e *NotReadyError) Error() string { return e.Problem }

// CrashError says that a program ended with a status other than 0. It is the speaker's fault, and not the lab's.
type CrashError struct {
	Status    process.Status
	LastWords []string // the end of its output
}

func (e *CrashError) Error() string { return fmt.Sprintf("it ended with %v", e.Status) }
