package emulator

import (
	"errors"
	"net"
	"sync"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/system/namespace"
)

// hosts owns every namespace of a network.
type hosts struct {
	mu     sync.Mutex
	all    []*Host
	edge   *Host // where traffic comes from; made on first use
	closed bool
}

// hostSettings undo what a namespace inherits from the machine, and keep IPv6
// from sending packets of its own or delaying ours.
var hostSettings = []namespace.Sysctl{
	{Path: "ipv6/conf/all/disable_ipv6", Value: 0},
	{Path: "ipv4/conf/all/rp_filter", Value: 0},
	{Path: "ipv4/conf/default/rp_filter", Value: 0},
	{Path: "ipv4/conf/lo/rp_filter", Value: 0},
	{Path: "ipv4/ip_default_ttl", Value: 255},
	{Path: "ipv6/conf/default/hop_limit", Value: 255},
	{Path: "ipv6/conf/all/accept_dad", Value: 0},
	{Path: "ipv6/conf/default/accept_dad", Value: 0},
	{Path: "ipv6/conf/default/addr_gen_mode", Value: 1}, // no link-local address
}

// forwardingSettings have a namespace forward IP packets, also those that come from its own addresses.
var forwardingSettings = []namespace.Sysctl{
	{Path: "ipv4/ip_forward", Value: 1},
	{Path: "ipv4/conf/all/accept_local", Value: 1}, // a loopback probe comes back with our own source
	{Path: "ipv6/conf/all/forwarding", Value: 1},
	{Path: "ipv6/conf/default/forwarding", Value: 0}, // a device's own setting would only make it send MLD reports
}

// add makes a namespace. Once the network is built, the caller holds mu.
func (s *hosts) add(settings ...namespace.Sysctl) (*Host, error) {
	ns, err := namespace.New()
	if err != nil {
		return nil, err
	}
	host := &Host{ns: ns}
	s.all = append(s.all, host)
	if err := ns.Set(append(settings, hostSettings...)...); err != nil {
		return nil, err
	}
	return host, ns.Apply(rtnl.Loopback.SetUp(true))
}

// openEdge returns the namespace that traffic comes from. If it forwards, it takes packets by Inject too.
func (s *hosts) openEdge(forwards bool) (*Host, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.closed:
		return nil, net.ErrClosed
	case s.edge != nil:
		return s.edge, nil
	}
	edge, err := s.add()
	if err != nil {
		return nil, err
	}
	err = edge.ns.Apply(rtnl.Loopback.AddAddress(rtnl.Host(edgeIPv4)), rtnl.Loopback.AddAddress(rtnl.Host(edgeIPv6)))
	if err == nil && forwards {
		err = errors.Join(edge.ns.Set(forwardingSettings...), edge.openInjector())
	}
	if err != nil {
		return nil, err
	}
	s.edge = edge
	return edge, nil
}

func (s *hosts) close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	// Closing a packet socket waits for the kernel's next grace period, which these can share.
	errs := make([]error, len(s.all))
	var closing sync.WaitGroup
	for i, host := range s.all {
		closing.Go(func() { errs[i] = host.close() })
	}
	closing.Wait()
	s.all, s.closed = nil, true
	return errors.Join(errs...)
}
