package pce

import (
	"errors"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Request describes a path for Compute to find.
type Request struct {
	From, To *topologies.Node
	te.Constraints
	Include   []Waypoint // in the order that the path passes them
	Exclude   topologies.Exclusions
	Dataplane te.Dataplane
	MSD       uint8 // the most segments that the head-end takes; 0 means any number
}

// Waypoint has either a Node that a path must pass, or a Link that it must cross in either direction.
type Waypoint = cspf.Waypoint

// NoPathError says that no path exists. Its Failed field names the constraints to blame.
type NoPathError = cspf.NoPathError

// ErrBudget says that a search gave up, so a path may or may not exist.
var ErrBudget = cspf.ErrBudget

// Path is a computed path with its end-to-end metrics. If its segments lead over
// several paths of equal cost, Ports is one of them, and each metric is the worst of any.
type Path struct {
	Ports    []*topologies.Port // the port that each hop leaves through
	Segments []te.Segment

	IGP, TE       uint64
	Delay, Jitter time.Duration
	Loss          units.Ratio
}

// Nodes names the nodes from head to tail.
func (p Path) Nodes() []string { return speaker.NodeNames(p.Ports) }

// Compute finds the best path in a topology with every link up and nothing
// reserved. The error for a request with both its ends is ErrBudget or a *NoPathError.
func Compute(t *topologies.Topology, r Request) (Path, error) {
	if r.From == nil || r.To == nil {
		return Path{}, errors.New("a path needs a head and a tail")
	}
	view := ted.New(t, "").View()
	request := cspf.Request{
		From: r.From, To: r.To, Constraints: r.Constraints, Include: r.Include, Exclude: r.Exclude,
		Dataplane: r.Dataplane, MSD: r.MSD,
	}
	found, err := cspf.Route(view, request)
	if err != nil {
		return Path{}, err
	}
	segments, err := found.Encode(view, &request)
	spelling, m := speaker.Spelling{Topology: t, Head: r.From, Dataplane: r.Dataplane}, found.Metrics
	return Path{
		Ports: found.Path, Segments: spelling.Segments(segments),
		IGP: m.IGP, TE: m.TE, Delay: m.Delay, Jitter: m.Jitter, Loss: m.Loss,
	}, err
}
