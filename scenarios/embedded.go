package scenarios

import (
	"context"
	"net"
	"net/netip"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/nms"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/topologies"
)

// The ports that IANA assigns.
const (
	pcepPort = 4189
	gnmiPort = 9339
)

// pceAddress is where a domain's PCE listens. The first has the management address, and the others follow.
func (l *Lab) pceAddress(domain string) netip.AddrPort {
	address := emulator.ManagementAddress()
	for range slices.Index(l.topology.Domains, domain) {
		address = address.Next()
	}
	return netip.AddrPortFrom(address, pcepPort)
}

func (l *Lab) preparePCE(domain string) (runner, error) {
	address, management, key := l.pceAddress(domain), l.network.Management(), l.topology.PCE.MD5
	server, err := pce.New(pce.Config{
		Topology: l.topology, Domain: domain, Events: l.heard,
		Dial: func(ctx context.Context, neighbour string) (net.Conn, error) {
			return management.Dial(ctx, address.Addr(), l.pceAddress(neighbour), key)
		},
	})
	if err != nil {
		return nil, err
	}
	listener, err := management.Listen(address, key)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	l.speakers.pces[pceOf(domain)] = server
	l.mu.Unlock()
	for _, link := range l.topology.Links {
		if !l.network.Carrier(link) {
			server.SetLink(link, false)
		}
	}
	return func(ctx context.Context) error { return server.Serve(ctx, listener) }, nil
}

func (l *Lab) preparePCC(node *topologies.Node) (runner, error) {
	router := l.network.Router(node)
	client := pcc.New(pcc.Config{
		Topology: l.topology, Node: node, Dataplane: router, Meters: l.meters[node.Index], Events: l.heard,
		Dial: func(ctx context.Context) (net.Conn, error) { return l.dialPCE(ctx, node) },
	})
	l.mu.Lock()
	l.speakers.pccs[node.Name] = client
	l.mu.Unlock()
	if l.topology.NMS == nil {
		return client.Run, nil
	}
	listener, err := router.Listen(netip.AddrPortFrom(node.RouterID, gnmiPort), "")
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) error {
		defer listener.Close()
		group, ctx := errgroup.WithContext(ctx)
		group.Go(func() error { return client.Run(ctx) })
		group.Go(func() error { return client.ServeGNMI(ctx, listener) })
		return group.Wait()
	}, nil
}

func (l *Lab) prepareNMS() runner {
	system := nms.New(nms.Config{
		Topology: l.topology, Events: l.heard,
		Dial: func(ctx context.Context, node *topologies.Node) (net.Conn, error) {
			return l.network.Management().Dial(ctx, emulator.ManagementAddress(), netip.AddrPortFrom(node.RouterID, gnmiPort), "")
		},
		Reoptimize: func(ctx context.Context, name string) error {
			lsp, err := l.latest(name)
			if err != nil {
				return err
			}
			server := l.pce(pceOf(lsp.From.Domain))
			if server == nil {
				return errStopped
			}
			return server.Reoptimize(ctx, name)
		},
	})
	l.speakers.nms = system
	return func(ctx context.Context) error {
		system.Run(ctx)
		return nil
	}
}
