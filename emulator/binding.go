package emulator

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/system/namespace"
	"github.com/pceplab/pceplab/te"
)

// function is the last 32 bits of an SRv6 SID that a router makes for an LSP.
type function uint32

const (
	// tunnelFunctions is the first of those that follow from a tunnel's ID.
	tunnelFunctions function = 0xb << 16
	// The others are handed out as they are needed.
	firstFunction function = 0xc << 16
	lastFunction  function = 0xe<<16 - 1
)

func (r *Router) sidOf(f function) netip.Addr {
	return offset(r.node.Locator.Masked().Addr(), uint32(f))
}

// functionOf is the inverse of sidOf. It returns 0 for any other address.
func (r *Router) functionOf(sid netip.Addr) function {
	bytes := sid.As16()
	if f := function(binary.BigEndian.Uint32(bytes[12:])); r.sidOf(f) == sid {
		return f
	}
	return 0
}

func (r *Router) takeLabel() (te.Label, error) {
	label, ok := r.labels.take()
	if !ok {
		return 0, fmt.Errorf("%w: node %s has used all its %d labels", lablimit.ErrExceeded, r.node.Name, topofile.MaxLabLabels)
	}
	return label, nil
}

// takeSID returns a label or an SRv6 SID of the router that is not in use.
func (r *Router) takeSID(dataplane te.Dataplane) (te.SID, error) {
	if dataplane != te.SRv6 {
		label, err := r.takeLabel()
		return te.SID{Label: label}, err
	}
	f, ok := r.functions.take()
	if !ok {
		return te.SID{}, fmt.Errorf("%w: node %s has used all its SRv6 SIDs", lablimit.ErrExceeded, r.node.Name)
	}
	return te.SID{Address: r.sidOf(f)}, nil
}

// releaseSID removes the route of a SID from takeSID or claimSID, and frees the SID. It accepts the zero SID.
func (r *Router) releaseSID(sid te.SID) error {
	if sid.IsZero() {
		return nil
	}
	r.labels.free(sid.Label)
	r.functions.free(r.functionOf(sid.Address))
	return r.ns.Apply(deleteRoute(sid.Segment()))
}

func deleteRoute(segment te.Segment) rtnl.Request {
	if segment.SID.IsValid() {
		return rtnl.Route{To: rtnl.Host(segment.SID)}.Delete()
	}
	return rtnl.LabelRoute{In: segment.Label}.Delete()
}

// claimSID takes a binding SID that somebody else has chosen (RFC 9604, section 5).
func (r *Router) claimSID(sid te.SID, dataplane te.Dataplane) error {
	if err := r.checkBinding(sid, dataplane); err != nil {
		return err
	}
	if sid.Label > r.highestLabel {
		if err := r.sizeLabelTable(sid.Label); err != nil {
			return err
		}
	}
	r.labels.reserve(sid.Label)
	r.functions.reserve(r.functionOf(sid.Address))
	return nil
}

func (r *Router) checkBinding(sid te.SID, dataplane te.Dataplane) error {
	f := r.functionOf(sid.Address)
	switch {
	case dataplane == te.SRv6 && !r.node.Locator.Contains(sid.Address):
		return fmt.Errorf("%w: %v is not in the locator of %s, %v", forwarding.ErrInvalidBinding, sid, r.node.Name, r.node.Locator)
	case dataplane != te.SRv6 && (sid.Address.IsValid() || sid.Label < te.MinLabel || sid.Label > te.MaxLabel):
		return fmt.Errorf("%w: %v is not a label from %d to %d", forwarding.ErrInvalidBinding, sid, te.MinLabel, te.MaxLabel)
	case r.bindings[sid] != nil:
		return fmt.Errorf("%w: %v leads into %s", forwarding.ErrBindingInUse, sid, r.bindings[sid].Name)
	case r.hasSID(sid):
		return fmt.Errorf("%w: %v is a node or adjacency SID at %s", forwarding.ErrBindingInUse, sid, r.node.Name)
	case r.services[sid.Label]:
		return fmt.Errorf("%w: %v is a service label at %s", forwarding.ErrBindingInUse, sid, r.node.Name)
	case r.labels.used[sid.Label] || r.functions.used[f] || f >= tunnelFunctions && f < firstFunction:
		return fmt.Errorf("%w: %s keeps %v for an LSP's own use", forwarding.ErrBindingInUse, r.node.Name, sid)
	}
	return nil
}

// hasSID reports whether the topology gives a SID a meaning at the router.
func (r *Router) hasSID(sid te.SID) bool {
	_, _, err := r.network.topology.Follow(r.node, sid.Segment())
	return err == nil || r.network.topology.NodeAt(sid.Address) == r.node
}

// sizeLabelTable gives the kernel's table room up to a label. The routes in it stay.
func (r *Router) sizeLabelTable(highest te.Label) error {
	if err := r.ns.Set(namespace.Sysctl{Path: "mpls/platform_labels", Value: int(highest) + 1}); err != nil {
		return err
	}
	r.highestLabel = highest
	return nil
}

// spareBindings keeps the binding SIDs that the topology gives from being handed out for something else.
func (n *Network) spareBindings() {
	for i := range n.topology.LSPs {
		if lsp := &n.topology.LSPs[i]; !lsp.BindingSID.IsZero() {
			head := n.Router(lsp.From)
			head.labels.spare(lsp.BindingSID.Label)
			head.functions.spare(head.functionOf(lsp.BindingSID.Address))
		}
	}
}

// sameSIDs reports whether two data planes both use labels, or both SRv6 SIDs.
func sameSIDs(a, b te.Dataplane) bool { return (a == te.SRv6) == (b == te.SRv6) }
