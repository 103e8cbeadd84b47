package pcc

import (
	"net/netip"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// lsp is one LSP that starts at this node.
type lsp struct {
	id        pcep.PLSPID
	name      string
	dataplane te.Dataplane
	tail      *topologies.Node
	policy    topologies.LocalPolicy

	source, destination netip.Addr // of its identifiers
	instance            uint16     // its LSP ID (RFC 8231, section 7.3.1)

	// One of own and initiator is set.
	own       *topologies.LSP // as the operator defined it
	initiator *peer           // the PCE that initiated it

	parameters
	provisioned pm.Config // the features that were set over gNMI, which a PCE cannot change
	counted     bool      // toward max-measured-lsps

	lists    []*segmentList // its routes, while it forwards
	steering *steering      // nil if it needs none
	valid    bool           // one of its lists is, in a steering

	delegation
	announced announcement
	admission *admission // nil once the LSP has been let in, or if its policy does not judge it

	pathNeed pathNeed
	request  reference // the latest PCReq for a path
}

// parameters are all that an LSP Update Request can change (RFC 8231, section 6.2).
type parameters struct {
	routes       routes
	disabled     pcep.LSPError // why the LSP was taken down, or 0
	refusedRoute pcep.LSPError // why it did not get the route that it was initiated with, or 0
	candidate    srpolicy.CandidatePath
	encodings    srpolicy.Encodings // those in which its initiator gave its color
	binding      bindingWish

	pcep.Attributes // in which nothing stands for the candidate path
}

func (p *parameters) forwards() bool { return p.disabled == 0 && len(p.routes) > 0 }

// newLSP returns an LSP that is not yet set up. With ipv6 its ends are the nodes' IPv6 addresses.
func (h *headEnd) newLSP(name string, dataplane te.Dataplane, tail *topologies.Node, ipv6 bool) *lsp {
	head := h.config.Node
	l := &lsp{
		id: h.lsps.nextID(), name: name, dataplane: dataplane, tail: tail,
		source: head.RouterID, destination: tail.RouterID,
	}
	if ipv6 {
		l.source, l.destination = head.IPv6, tail.IPv6
	}
	if dataplane != te.MPLSTE {
		l.instance = 1 // a new segment list takes over in one step, so a second instance never exists
	}
	return l
}

// resignal gives an MPLS-TE LSP the LSP ID of a path that has just been set up. The
// working and the protecting LSP of a tunnel take odd and even ones, which keeps them apart.
func (l *lsp) resignal() {
	if l.dataplane != te.MPLSTE {
		return
	}
	l.instance++
	protected := l.group(pcep.PathProtection) != nil
	for l.instance == 0 || protected && l.isProtecting() != (l.instance%2 == 0) {
		l.instance++
	}
}

func (l *lsp) state() pcep.LSPState {
	s := l.steering
	switch {
	case !l.forwards() || s != nil && s.failed:
		return pcep.LSPDown
	case l.admission != nil:
		return pcep.LSPGoingUp
	case s.selects() && s.active == l:
		return pcep.LSPActive
	case s != nil && !l.valid:
		return pcep.LSPDown
	}
	return pcep.LSPUp
}

// configured returns the parameters of one of the node's own LSPs before any PCE changes them.
func (h *headEnd) configured(l *lsp) parameters {
	given, spelling := l.own, h.spelling(l)
	p := parameters{
		routes:     newRoutes(spelling.Explicit(given.Path, given.Segments), spelling.Lists(given.Paths)),
		candidate:  l.newCandidate(given.Color, given.Preference),
		binding:    bindingWish{sid: given.BindingSID},
		Attributes: pcep.NewAttributes(l.own.Constraints),
	}
	p.IRO = speaker.Include(given.Via)
	p.XRO = speaker.Exclude(given.Exclude)
	p.Associations = speaker.Groups(given)
	p.Measure = l.provisioned
	if !given.MeasuredByNMS {
		p.Measure = overlay(given.Measure, l.provisioned)
	}
	return p
}

// spelling writes the routes that this node chooses for an LSP.
func (h *headEnd) spelling(l *lsp) speaker.Spelling {
	node := h.config.Node
	return speaker.Spelling{Topology: h.config.Topology, Head: node, Dataplane: l.dataplane, Keys: node.Encodings}
}
