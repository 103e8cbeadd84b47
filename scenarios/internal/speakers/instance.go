package speakers

import (
	"context"
	"net/netip"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Instance is one run of a speaker, from its start to its stop. It may also
// implement any of the other interfaces in this file.
type Instance interface {
	// Run returns when ctx has ended and the speaker has stopped, or earlier if
	// the speaker ends by itself. An error then ends the lab. It is the lab's
	// fault unless it is a *CrashError.
	Run(ctx context.Context) error
}

// RunFunc is an Instance that does nothing but run.
type RunFunc func(ctx context.Context) error

// Run calls f.
func (f RunFunc) Run(ctx context.Context) error { return f(ctx) }

// SlowStarter is an instance that the next speaker, or the next step, must wait for.
type SlowStarter interface {
	// AwaitReady is called while Run is under way. ended is closed once Run has returned.
	AwaitReady(ctx context.Context, ended <-chan struct{}) error
}

// Initiator takes the steps create, update and delete. Its errors may wrap ErrRefused.
type Initiator interface {
	Create(context.Context, topologies.LSP) error
	Update(context.Context, topologies.LSP) error
	Delete(ctx context.Context, name string) error
}

// Requester takes the step request.
type Requester interface {
	Request(context.Context, topologies.Request) error
}

// Sender takes the step send. peer names the other end of the session.
type Sender interface {
	Send(peer string, data []byte) error
}

// Delegator is a PCC that takes the steps delegate and revoke.
type Delegator interface {
	Delegate(ctx context.Context, lsp, pce string) error
	Revoke(ctx context.Context, lsp string) error
}

// Returner is a PCE that takes the step return. Its error may wrap ErrRefused.
type Returner interface {
	Return(ctx context.Context, lsp string) error
}

// Ingress is a PCC that knows how packets enter its LSPs: by a binding label or
// SID, or else by a destination that it routes into the LSP. Either may be zero.
type Ingress interface {
	Entry(lsp string, tail *topologies.Node) (binding te.Segment, destination netip.Addr)
}

// PolicyIngress is a PCC that knows the binding SID of the SR Policy that an LSP is in, whichever candidate path forwards.
type PolicyIngress interface {
	PolicyEntry(lsp string) (binding te.Segment)
}

// Configurable learns of LSPs from configuration, and not over PCEP. It is told
// each definition that is not the topology's, and picks out its own.
type Configurable interface {
	Configure(topologies.LSP)
}

// TED is a PCE that the lab tells of its links, as an IGP would.
type TED interface {
	SetLink(link *topologies.Link, up bool)
	Learn(port *topologies.Port, measured pm.LinkInterval)
}

// Reoptimizer is a PCE that an NMS can ask to move an LSP.
type Reoptimizer interface {
	Reoptimize(ctx context.Context, lsp string) error
}
