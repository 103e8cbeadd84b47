package emulator

import (
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/units"
)

// SendTraffic loads the named LSP, which starts at this router, at a rate
// counted at the IP layer. It runs until it is changed or the LSP is removed; 0 stops it.
func (r *Router) SendTraffic(lsp string, rate units.Rate) error {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	t := r.tunnels[lsp]
	if t == nil {
		return fmt.Errorf("LSP %s %w at %s", lsp, traffic.ErrNotSetUp, r.node.Name)
	}
	return t.setTraffic(lsp, rate)
}

func (t *tunnel) setTraffic(lsp string, rate units.Rate) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := t.access.stopTraffic(); err != nil || rate == 0 {
		return err
	}
	a, err := t.openAccess()
	if err != nil {
		return err
	}
	socket, err := a.edge.ListenUDP(netip.AddrPort{})
	if err != nil {
		return err
	}
	payload, to := traffic.Payload(rate, a.destination), netip.AddrPortFrom(a.destination, traffic.DiscardPort)
	a.traffic, err = t.head.network.streams.Start(lsp, rate, func() error {
		_, err := socket.WriteToUDPAddrPort(payload, to)
		return err
	}, socket)
	return err
}

// stopTraffic accepts a nil access. The caller holds the tunnel's lock.
func (a *access) stopTraffic() error {
	if a == nil {
		return nil
	}
	stream := a.traffic
	a.traffic = nil
	return stream.Stop()
}
