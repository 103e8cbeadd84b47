package scenarios

import (
	"errors"
	"fmt"
	"sync"

	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/topologies"
)

// startMeters gives each node its prober and reflector. A node that the user's
// own program runs gets none, which leaves the reflector's port to that program.
func (l *Lab) startMeters() error {
	l.meters = make([]*measure.Node, len(l.topology.Nodes))
	l.onClose(l.closeMeters)
	for _, node := range l.topology.Nodes {
		if node.Program.Kind == topologies.Exec {
			continue
		}
		meters, err := measure.NewNode(l.network.Router(node))
		if err != nil {
			return fmt.Errorf("node %s: %w", node.Name, err)
		}
		l.meters[node.Index] = meters
	}
	if l.topology.PCE.Probing == nil {
		return nil
	}
	for _, link := range l.topology.Links {
		if err := errors.Join(l.probe(link.Ends[0]), l.probe(link.Ends[1])); err != nil {
			return fmt.Errorf("probe link %s: %w", link.Name, err)
		}
	}
	return nil
}

// probe measures one direction of a link for the TED. The lab carries the
// results to the PCE, as an IGP would (RFC 7471).
func (l *Lab) probe(port *topologies.Port) error {
	meters, device, probing := l.meters[port.Node.Index], l.network.Port(port), l.topology.PCE.Probing
	if meters == nil || l.meters[port.Peer.Node.Index] == nil {
		return nil
	}
	link := measure.Link{
		Device: device.Index(), Local: port.IPv4.Addr(), Remote: port.Peer.IPv4.Addr(),
		Transmit: probing.Transmit, Interval: probing.Interval,
		Sent: func() (uint64, error) {
			_, bytes, err := device.Sent()
			return bytes, err
		},
	}
	_, err := meters.MeasureLink(link, func(interval pm.LinkInterval) {
		if server := l.pce(pceOf(port.Node.Domain)); server != nil {
			server.Learn(port, interval)
		}
	})
	return err
}

func (l *Lab) closeMeters() error {
	l.checkHealth(measure.Lateness{})
	// Closing a packet socket waits for the kernel's next grace period, which these can share.
	errs := make([]error, len(l.meters))
	var closing sync.WaitGroup
	for i, node := range l.meters {
		if node != nil {
			closing.Go(func() { errs[i] = node.Close() })
		}
	}
	closing.Wait()
	return errors.Join(errs...)
}
