package events

import "github.com/pceplab/pceplab/te"

// Reply is one path of a PCRep, or its NO-PATH. A tree gives an event for each
// leaf, all with the tree's metrics. A value that the reply left out is nil.
type Reply struct {
	Request uint32   `json:"request"` // the Request-ID-number; each PCC counts from 1
	Found   bool     `json:"found"`
	Path    []string `json:"path,omitempty"` // node names from head to tail

	IGP    *uint32       `json:"igp,omitempty"`
	TE     *uint32       `json:"te,omitempty"`
	Hops   *uint32       `json:"hops,omitempty"`
	Delay  *Microseconds `json:"delay_us,omitempty"`
	Jitter *Microseconds `json:"jitter_us,omitempty"`
	Loss   *Percent      `json:"loss_pct,omitempty"`
	VIR    *Percent      `json:"vir_pct,omitempty"`
	SVIR   *Percent      `json:"svir_pct,omitempty"`

	DisjointGroup uint16          `json:"disjoint_group,omitempty"`
	Disjoint      te.Disjointness `json:"disjoint,omitempty"` // what the PCE says that it achieved

	Failed      []string `json:"failed,omitempty"`      // the constraints that no path meets
	Unreachable []string `json:"unreachable,omitempty"` // the leaves that a tree cannot reach
	GaveUp      bool     `json:"gave_up"`               // the search did not finish, so a path may yet exist
}

// Kind returns "reply".
func (Reply) Kind() Kind { return "reply" }
