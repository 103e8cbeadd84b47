package report

import (
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// network is the topology as the page needs it. The units are those of events.
type network struct {
	Name  string `json:"name"`
	Nodes []node `json:"nodes"`
	Ports []port `json:"ports"` // the two directions of a link follow each other
}

type node struct {
	Name     string `json:"name"`
	RouterID string `json:"routerID"`
	Domain   string `json:"domain,omitempty"`
}

type port struct {
	Link   string  `json:"link"`
	From   string  `json:"from"`
	To     string  `json:"to"`
	Delay  float64 `json:"delay_us"`
	Jitter float64 `json:"jitter_us"`
	Loss   float64 `json:"loss_pct"`
	Rate   float64 `json:"rate"`
}

func networkOf(t *topologies.Topology) network {
	n := network{Nodes: []node{}, Ports: []port{}}
	if t == nil {
		return n
	}
	n.Name = t.Name
	for _, r := range t.Nodes {
		n.Nodes = append(n.Nodes, node{r.Name, r.RouterID.String(), r.Domain})
	}
	for _, link := range t.Links {
		for _, p := range link.Ends {
			i := p.Impairment
			n.Ports = append(n.Ports, port{link.Name, p.Node.Name, p.Peer.Node.Name, number(i.Delay), number(i.Jitter), number(i.Loss), number(i.Rate)})
		}
	}
	return n
}

// plan is an LSP as it is configured from T on.
type plan struct {
	T         float64 `json:"t"`
	Name      string  `json:"name"`
	From      string  `json:"from"`
	To        string  `json:"to"`
	Dataplane string  `json:"dataplane"`
	Ports     []int   `json:"ports"` // of its explicit paths, which tell parallel links apart

	Delay     limits `json:"delay"`
	Loss      limits `json:"loss"`
	Bandwidth limits `json:"bandwidth"`

	// RoundTripLoss says that the loss is counted on probes that loop back.
	RoundTripLoss bool `json:"roundTripLoss,omitempty"`
	// OtherWayBack says that replies to probes may return over other links than the LSP's own.
	OtherWayBack bool `json:"otherWayBack,omitempty"`
	// MayStandBy says that the traffic which is sent into it may take another LSP.
	MayStandBy bool `json:"mayStandBy,omitempty"`
}

// limits holds the lines that a feature's plot shows.
type limits struct {
	Interval float64  `json:"interval,omitempty"` // 0 if the feature is off
	Upper    float64  `json:"upper,omitempty"`
	Lower    float64  `json:"lower,omitempty"`
	Bound    *float64 `json:"bound,omitempty"` // the constraint on the path
}

func plansOf(run Run) []plan {
	plans := []plan{}
	if run.Topology != nil {
		for _, lsp := range run.Topology.LSPs {
			plans = append(plans, planOf(0, lsp))
		}
	}
	for _, change := range run.Changes {
		plans = append(plans, planOf(change.T, change.LSP))
	}
	return plans
}

func planOf(t time.Duration, lsp topologies.LSP) plan {
	p := plan{
		T: seconds(t), Name: lsp.Name, From: lsp.From.Name, To: lsp.To.Name, Dataplane: lsp.Dataplane.String(), Ports: []int{},
		Delay:     limitsOf(lsp.Measure.Delay, lsp.Bounds.Delay),
		Loss:      limitsOf(lsp.Measure.Loss, lsp.Bounds.Loss),
		Bandwidth: limitsOf(lsp.Measure.Bandwidth, nil),
	}
	if loss := lsp.Measure.Loss; loss != nil {
		p.RoundTripLoss = loss.Modes == pm.Loopback && loss.Methods&pm.Direct == 0
	}
	p.OtherWayBack = lsp.Bidirectional.Group != 0 && !lsp.Bidirectional.CoRouted
	p.MayStandBy = lsp.Color != 0 || lsp.Protection.Group != 0
	paths := [][]*topologies.Port{lsp.Path, lsp.Local.Protection}
	for _, list := range lsp.Paths {
		paths = append(paths, list.Path)
	}
	for _, path := range paths {
		for _, hop := range path {
			p.Ports = append(p.Ports, hop.Index)
		}
	}
	return p
}

func limitsOf[V pm.Value](measured *pm.Attributes[V], bound *V) limits {
	var l limits
	if measured != nil {
		l = limits{Interval: seconds(measured.Interval), Upper: number(measured.Upper), Lower: number(measured.Lower)}
	}
	if bound != nil {
		l.Bound = new(number(*bound))
	}
	return l
}

// number converts to microseconds, percent or bytes per second.
func number[V pm.Value](value V) float64 {
	switch v := any(value).(type) {
	case time.Duration:
		return float64(v.Microseconds())
	case units.Ratio:
		return v.Percent()
	default:
		return float64(value)
	}
}
