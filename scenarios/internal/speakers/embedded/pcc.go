package embedded

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// PCC is the kind of package pcc.
type PCC struct{ inProcess }

// Describe implements speakers.Kind.
func (PCC) Describe(s speakers.Speaker) (speakers.Description, error) {
	for _, pce := range s.PCEs {
		if _, tls := s.Node.SecurityWith(pce.Settings); tls != nil && tls.Certificate == "" && pce.Settings.Program.Kind != topologies.Embedded {
			return speakers.Description{}, errors.New("only the embedded PCE trusts the certificates that the lab makes; " +
				"give the node's tls a certificate, key and ca")
		}
	}
	steps := speakers.Restart | speakers.Define | speakers.Request | speakers.Send | speakers.Delegate
	return speakers.Description{Steps: steps, Embedded: true}, nil
}

// Start also listens for gNMI if the lab has an NMS.
func (PCC) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	node, router := s.Node, lab.Network.Router(s.Node)
	dialed := make(chan struct{})
	noteDial := sync.OnceFunc(func() { close(dialed) })
	var pces []pcc.PCE
	for _, pce := range s.PCEs {
		md5, tls := node.SecurityWith(pce.Settings)
		pces = append(pces, pcc.PCE{Name: pce.Name, TLS: tls, Dial: func(ctx context.Context) (net.Conn, error) {
			noteDial()
			conn, err := router.Dial(ctx, management.Source(s.Topology, node), pce.Address, md5)
			if outside := pce.Settings.Program.Address; err == nil && outside.IsValid() {
				return relayed{conn, outside}, nil
			}
			return conn, err
		}})
	}
	bindings := newBindingRecorder(limitReporter{router.Forwarding(), lab.Abort}, lab.SetUp)
	running := runningPCC{Ingress: bindings, PolicyIngress: bindings, node: node, dialed: dialed, Client: pcc.New(pcc.Config{
		Topology: s.Topology, Node: node, Dataplane: dataplane{router, bindings}, Meters: lab.Meters, Events: lab.Emit, PCEs: pces,
	})}
	if s.Topology.NMS == nil {
		return running, nil
	}
	var err error
	running.gnmi, err = router.Listen(gnmiAddress(node), "")
	return running, err
}

// relayed is a connection to a PCE outside the lab. It gives that PCE's own
// address, and not the relay's, since its own is the one in its certificate.
type relayed struct {
	net.Conn
	pce netip.AddrPort
}

func (r relayed) RemoteAddr() net.Addr { return net.TCPAddrFromAddrPort(r.pce) }

// NetConn returns the connection to the relay.
func (r relayed) NetConn() net.Conn { return r.Conn }

type runningPCC struct {
	*pcc.Client
	speakers.Ingress
	speakers.PolicyIngress
	node   *topologies.Node
	gnmi   net.Listener    // nil without an NMS
	dialed <-chan struct{} // closed at the first call to the PCE
}

var _ interface {
	speakers.SlowStarter
	speakers.Initiator
	speakers.Requester
	speakers.Sender
	speakers.Delegator
	speakers.Configurable
	speakers.Ingress
} = runningPCC{}

func (p runningPCC) Run(ctx context.Context) error {
	if p.gnmi == nil {
		return p.Client.Run(ctx)
	}
	defer p.gnmi.Close()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return p.Client.Run(ctx) })
	group.Go(func() error { return p.ServeGNMI(ctx, p.gnmi) })
	return group.Wait()
}

// AwaitReady returns once the node's own LSPs exist, so that the next step can
// name them. A client creates them before it first calls the PCE.
func (p runningPCC) AwaitReady(_ context.Context, ended <-chan struct{}) error {
	select {
	case <-p.dialed:
	case <-ended: // and the supervisor has told the lab why
	}
	return nil
}

func (p runningPCC) Send(peer string, data []byte) error { return p.SendRawTo(peer, data) }

// Configure takes the local policy of a PCE-initiated LSP, which PCEP does not carry.
func (p runningPCC) Configure(lsp topologies.LSP) {
	if lsp.From == p.node && lsp.Initiator == topologies.ByPCE {
		p.SetPolicy(lsp)
	}
}
