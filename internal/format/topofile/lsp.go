package topofile

import (
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/te"
)

// LSP is one LSP, or Count alike.
type LSP struct {
	Name       string       `yaml:"name,required" doc:"The LSP's symbolic name."`
	Count      int          `yaml:"count" min:"1" max:"500000" doc:"Makes this many LSPs, named name-1, name-2 and so on."`
	From       string       `yaml:"from,required" doc:"The head-end."`
	To         string       `yaml:"to,required" doc:"The tail-end."`
	Dataplane  te.Dataplane `yaml:"dataplane" doc:"How packets are forwarded; by default sr-mpls."`
	EndPoints  Family       `yaml:"end-points" doc:"The addresses that name its ends; by default ipv4, and ipv6 for srv6."`
	Initiator  Initiator    `yaml:"initiator" doc:"The speaker that creates the LSP; by default pce."`
	Color      te.Color     `yaml:"color" min:"1" doc:"Makes the LSP a candidate path of the SR Policy that has this color and these ends."`
	Groups     `yaml:",inline"`
	Local      Local    `yaml:"local" doc:"The head-end's own policy."`
	MeasuredBy Measurer `yaml:"measured-by" doc:"Who asks for the measurement: the pce, by default, or the nms."`
	LSPChange  `yaml:",inline"`
}

// LSPChange is the part of an LSP that an update can change.
type LSPChange struct {
	At         yamlfile.Node  `yaml:",self"`
	Path       []string       `yaml:"path" most:"256" doc:"The nodes after the head, or links in their place; left out or empty, the PCE computes it."`
	Segments   []te.SID       `yaml:"segments" most:"255" doc:"In place of path, the labels or SRv6 SIDs, which are sent as they are."`
	Paths      []WeightedPath `yaml:"paths" most:"8" doc:"In place of path, several segment lists that share the traffic by weight."`
	Preference *te.Preference `yaml:"preference" doc:"With color, its rank among the policy's candidate paths; by default 100, and the highest forwards."`
	BindingSID *te.SID        `yaml:"binding-sid" doc:"The label or SRv6 SID that steers packets into it, or into its policy."`
	Wanted     `yaml:",inline"`
	Measure    *Measure `yaml:"measure" doc:"What is measured on the LSP."`
	Unchecked  bool     `yaml:"unchecked" doc:"Send the measurement, the constraints and the groups even if they break the rules, to test the peer."`
}

// Wanted describes a path that the PCE is to compute.
type Wanted struct {
	Via            []string  `yaml:"via" most:"255" doc:"Nodes or links that the computed path must pass, in order."`
	Exclude        []string  `yaml:"exclude" most:"255" doc:"Nodes or links that the computed path must not pass."`
	ExcludeSRLG    []te.SRLG `yaml:"exclude-srlg" most:"255" doc:"Shared risk link groups that the computed path must keep out of."`
	te.Constraints `yaml:",inline"`
}

// Local is a head-end's own policy for an LSP.
type Local struct {
	Quiet      bool     `yaml:"quiet" doc:"Send no measurement to the PCE."`
	OnAnomaly  Action   `yaml:"on-anomaly" doc:"What the head-end does when an anomaly flag is set; by default none."`
	OnDown     Action   `yaml:"on-down" doc:"What the head-end does when liveness goes down; by default none."`
	Protection []string `yaml:"protection" most:"256" doc:"The path that protect switches to, written like path."`
	Admit      bool     `yaml:"admit" doc:"Refuse the LSP if it starts above its upper bound."`
}

// Request is a path computation request that a head-end sends.
type Request struct {
	At        yamlfile.Node `yaml:",self"`
	From      string        `yaml:"from,required" doc:"The head-end, which sends the request."`
	To        string        `yaml:"to" doc:"The tail-end."`
	Leaves    []string      `yaml:"leaves" most:"10000" doc:"The leaves of a point-to-multipoint tree, in place of to."`
	Dataplane te.Dataplane  `yaml:"dataplane" doc:"The kind of path; by default sr-mpls."`
	Wanted    `yaml:",inline"`
	Computed  bool      `yaml:"computed" doc:"Ask for the path's metrics in the reply (the C flag)."`
	Optional  bool      `yaml:"optional" doc:"Let the PCE ignore constraints that it does not support (clears the P flag)."`
	Diverse   Diversity `yaml:"diverse" doc:"Ask for several paths that share no link, no node or no SRLG (SVEC)."`
	Count     int       `yaml:"count" min:"2" max:"64" doc:"The number of diverse paths; by default 2."`
}
