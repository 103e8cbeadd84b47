package guest

import (
	"context"
	"fmt"
	"net"
	"net/netip"

	"github.com/pceplab/pceplab/emulator/guest/internal/agent"
	"github.com/pceplab/pceplab/emulator/guest/internal/relay"
)

// Listen returns a listener in the guest for the connections that the host
// accepts on Command.Listeners[name]. Those that came earlier have waited.
//
// It is exported for pceplab's own packages. It is released, and stays.
func Listen(name string) (net.Listener, error) {
	if !Inside() {
		return nil, fmt.Errorf("listen for the host's %q: not in the guest", name)
	}
	listener, err := agent.Listen(name)
	if err != nil {
		return nil, fmt.Errorf("listen for the host's %q: %w", name, err)
	}
	return listener, nil
}

// Dial connects to a TCP address as the host sees it. In the guest the address
// must be one of Command.Dialable, and the connection's own addresses are not TCP's.
//
// Virtual time does not wait for the answers of a peer on the host, so a
// program that talks to one needs the Paced or the Real clock.
//
// It is exported for pceplab's own packages. It is released, and stays.
func Dial(ctx context.Context, address string) (net.Conn, error) {
	return DialFrom(ctx, netip.Addr{}, address)
}

// DialFrom is Dial from one of the host's addresses, for a peer that tells its
// clients apart by their source. If the host cannot use from, it picks the source.
//
// It is exported for pceplab's own packages. It is released, and stays.
func DialFrom(ctx context.Context, from netip.Addr, address string) (net.Conn, error) {
	if Inside() {
		return agent.Dial(ctx, from, address)
	}
	return relay.Dial(ctx, from, address)
}
