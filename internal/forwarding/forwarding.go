// Package forwarding is what a PCC asks of its data plane for SR Policies and
// other groups of paths, beyond the single paths of pcc.Dataplane.
package forwarding

import (
	"errors"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Provider is a pcc.Dataplane that can also steer.
type Provider interface {
	Forwarding() Plane
}

// Plane is the forwarding of one head-end. Its methods may be called concurrently.
type Plane interface {
	// Program is pcc.Dataplane's Program for one segment list. Disable and Remove of an LSP act on all its lists.
	Program(list List, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error)
	// Remove takes one segment list away. It accepts one that was never programmed.
	Remove(list List) error

	// Steer creates or replaces a steering without losing a packet, and returns its binding SID.
	// After an error the steering is as it was.
	Steer(Steering) (te.SID, error)
	// Unsteer removes a steering, and frees its binding SID. It accepts a name that is not in use.
	Unsteer(name string) error

	// Bindings returns the binding SIDs of all head-ends, which a list may pass. It may return nil.
	Bindings() *seglist.Bindings

	// Valid reports whether a programmed list leads to its tail, as far as the
	// IGP knows: its links are up, and its nodes can be reached (RFC 9256, section 5.1).
	Valid(list List) bool
	// Watch has changed called, with no lock held, each time that the IGP has converged.
	Watch(changed func()) (stop func())

	// Pair enters an LSP in a bidirectional group, or for "" in none. While the
	// group has an LSP that forwards in the opposite direction, replies to probes
	// return over that one. It takes effect when the LSP is next programmed, and
	// lasts until pcc.Dataplane's Remove.
	Pair(lsp, group string)
}

// List names one segment list. An LSP's only list, which pcc.Dataplane programs, has ID 0.
type List struct {
	LSP string
	ID  te.PathID
}

// Steering is one way into the network that several segment lists stand behind:
// an SR Policy, a protection group, or an LSP with a binding SID or with several lists.
type Steering struct {
	Name      string // unique at the head-end
	Dataplane te.Dataplane
	Tail      *topologies.Node

	// Binding is the binding SID that is wanted. If it is zero, the steering
	// keeps the one that it has, or the data plane chooses one.
	Binding te.SID
	// Members are the LSPs whose traffic enters here. An LSP is a member of one steering at most,
	// and pcc.Dataplane's Remove ends its membership.
	Members []string
	// Shares divide the flows among programmed lists. With none, packets are dropped.
	Shares []Share
}

// Share is a segment list's part of a steering's flows. Its weight is at least 1.
type Share struct {
	List   List
	Weight uint32
}

// MaxShares is the most segment lists that one steering divides its flows among.
const MaxShares = topofile.MaxPaths

// The errors of Steer wrap these if the wanted binding SID is at fault (RFC 9604, section 5).
var (
	ErrInvalidBinding = errors.New("the node cannot have that binding SID")
	ErrBindingInUse   = errors.New("the binding SID is in use")
)
