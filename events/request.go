package events

import "github.com/pceplab/pceplab/te"

// Request is one request of a PCReq. A constraint that it does not have is nil or zero.
type Request struct {
	Request    uint32       `json:"request"` // the Request-ID-number
	From       string       `json:"from"`    // a node's name, or an address that is no node's
	To         string       `json:"to,omitempty"`
	Leaves     []string     `json:"leaves,omitempty"` // of a tree, in place of To
	Dataplane  te.Dataplane `json:"dataplane"`
	Reoptimize bool         `json:"reoptimize"`

	Optimize  te.Metric `json:"optimize,omitempty"`
	Objective string    `json:"objective,omitempty"`

	// The bounds.
	IGP                 *uint32       `json:"igp,omitempty"`
	TE                  *uint32       `json:"te,omitempty"`
	Hops                *uint32       `json:"hops,omitempty"`
	Delay               *Microseconds `json:"delay_us,omitempty"`
	Jitter              *Microseconds `json:"jitter_us,omitempty"`
	Loss                *Percent      `json:"loss_pct,omitempty"`
	Utilization         *Percent      `json:"utilization_pct,omitempty"`
	ReservedUtilization *Percent      `json:"reserved_utilization_pct,omitempty"`

	Bandwidth  BytesPerSecond `json:"bandwidth,omitempty"`
	ExcludeAny te.Colors      `json:"exclude_any,omitempty"`
	IncludeAny te.Colors      `json:"include_any,omitempty"`
	IncludeAll te.Colors      `json:"include_all,omitempty"`
	Via        []string       `json:"via,omitempty"`       // the nodes of its IRO
	Precision  string         `json:"precision,omitempty"` // the metric of its PRECISION METRIC

	Exclude     []string  `json:"exclude,omitempty"` // the nodes and links of its XRO
	ExcludeSRLG []te.SRLG `json:"exclude_srlg,omitempty"`

	// The SR Policy and the association groups that it is for.
	Color              te.Color        `json:"color,omitempty"`
	DisjointGroup      uint16          `json:"disjoint_group,omitempty"`
	Disjoint           te.Disjointness `json:"disjoint,omitempty"`
	ProtectionGroup    uint16          `json:"protection_group,omitempty"`
	BidirectionalGroup uint16          `json:"bidirectional_group,omitempty"`
}

// Kind returns "request".
func (Request) Kind() Kind { return "request" }
