package scenarios

import (
	"errors"
	"fmt"
	"net/netip"
	"sync"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/topologies"
)

// meters are the nodes' probers and reflectors, by node index. A node whose speaker has its own reflector has nil.
type meters []*measure.Node

func (l *Lab) startMeters() error {
	l.meters = make(meters, len(l.topology.Nodes))
	unreadable := make([]uint64, len(l.topology.Nodes)) // each is written only by its node's observers
	l.onClose(func() error {
		l.warnOfUnreadable(unreadable)
		return nil
	})
	l.onClose(func() error {
		l.closeHealth()
		return l.meters.close()
	})
	l.opening = l.chooseOpening()
	for _, node := range l.topology.Nodes {
		if l.scope.roster.PCC(node).OwnReflector {
			continue
		}
		started, err := measure.NewNode(l.placeOnGrid(node))
		if err != nil {
			return fmt.Errorf("node %s: %w", node.Name, err)
		}
		l.meters[node.Index] = started
		started.OnUnreadable(func(from netip.Addr, cause error) {
			unreadable[node.Index]++
			if unreadable[node.Index] == 1 {
				l.warn(fmt.Sprintf("%s cannot read a reply from %v, so its probe counts as lost: %v", node.Name, from, cause))
			}
		})
	}
	probing := l.topology.PCE.Probing
	if probing == nil {
		return nil
	}
	for _, link := range l.topology.Links {
		for _, port := range link.Ends {
			err := l.meters.probe(port, l.network.Port(port), probing, func(interval pm.LinkInterval) { l.flood(port, interval) })
			if err != nil {
				return fmt.Errorf("probe link %s: %w", link.Name, err)
			}
		}
	}
	return nil
}

// flood carries what was measured on a link to the PCEs of its domain, as an IGP would (RFC 7471).
func (l *Lab) flood(port *topologies.Port, interval pm.LinkInterval) {
	for _, pce := range l.scope.roster.PCEs() {
		if pce.PCE().Domain != port.Node.Domain {
			continue
		}
		if ted, err := supervisor.Find[speakers.TED](l.running, pce.Name); err == nil {
			ted.Learn(port, interval)
		}
	}
}

// warnOfUnreadable gives the number of replies that each node could not read. The first has had a warning of its own.
func (l *Lab) warnOfUnreadable(byNode []uint64) {
	for _, node := range l.topology.Nodes {
		if count := byNode[node.Index]; count > 1 {
			l.warn(fmt.Sprintf("%s could not read %d replies to its probes", node.Name, count))
		}
	}
}

// probe measures the direction of a link that leaves through a port, if both its nodes have meters.
func (m meters) probe(
	port *topologies.Port, device emulator.Port, probing *topologies.Probing, observe func(pm.LinkInterval),
) error {
	sender, reflector := m[port.Node.Index], m[port.Peer.Node.Index]
	if sender == nil || reflector == nil {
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
	_, err := sender.MeasureLink(link, observe)
	return err
}

func (m meters) close() error {
	// Closing a packet socket waits for the kernel's next grace period, which the nodes can share.
	errs := make([]error, len(m))
	var closing sync.WaitGroup
	for i, node := range m {
		if node != nil {
			closing.Go(func() { errs[i] = node.Close() })
		}
	}
	closing.Wait()
	return errors.Join(errs...)
}
