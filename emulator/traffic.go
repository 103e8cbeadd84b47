package emulator

import (
	"fmt"
	"net/netip"

	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/units"
)

// SendTraffic loads the named LSP, which starts at this router, at a rate
// counted at the IP layer. It runs until it is changed; 0 stops it.
func (r *Router) SendTraffic(lsp string, rate units.Rate) error {
	_, err := r.Load(lsp, rate)
	return err
}

// Load is SendTraffic that also returns the stream, which is nil at a rate of 0.
// The stream ends when the LSP is removed.
//
// It is exported for pceplab's own packages.
func (r *Router) Load(lsp string, rate units.Rate) (*traffic.Stream, error) {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	t := r.tunnels[lsp]
	if t == nil {
		return nil, fmt.Errorf("LSP %s is not set up at %s", lsp, r.node.Name)
	}
	if err := t.setTraffic(rate); err != nil || rate == 0 {
		return nil, err
	}
	return t.access.traffic, nil
}

func (t *tunnel) setTraffic(rate units.Rate) error {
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
	a.traffic = traffic.Start(rate, func() error {
		_, err := socket.WriteToUDPAddrPort(payload, to)
		return err
	}, socket)
	return nil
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
