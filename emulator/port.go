package emulator

import (
	"errors"
	"fmt"
	"time"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"

	"github.com/pceplab/pceplab/emulator/internal/rtnl"
	"github.com/pceplab/pceplab/internal/system/namespace"
)

// Port is a network device in one of the lab's namespaces.
type Port struct {
	host   *Host
	device rtnl.Device
}

// Name is the device's name inside its namespace.
func (p Port) Name() string { return p.device.Name }

// Index is the device's interface index, which is unique in the lab.
func (p Port) Index() int { return p.device.Index }

// Apply sends routing netlink requests in the port's namespace.
//
// It is exported for pceplab's own packages. It is released, and stays.
func (p Port) Apply(requests ...*nl.NetlinkRequest) error { return p.host.ns.Apply(requests...) }

// cable joins two ports with a veth pair, and turns it on.
func cable(a, b Port) error {
	if err := a.Apply(a.device.AddVeth(b.device, b.host.ns.FD())); err != nil {
		return fmt.Errorf("create a veth pair: %w", err)
	}
	return errors.Join(a.host.ns.DisableOffload(a.Name()), b.host.ns.DisableOffload(b.Name()), setUp(true, a, b))
}

func setUp(up bool, ports ...Port) error {
	for _, p := range ports {
		if err := p.Apply(p.device.SetUp(up)); err != nil {
			return err
		}
	}
	return nil
}

// awaitCarrier returns when the device transmits. The kernel starts it from a
// work queue, and drops packets until then.
func (p Port) awaitCarrier() error {
	const timeout = 10 * time.Second
	for pause := 100 * time.Microsecond; pause < timeout; pause *= 2 {
		link, err := p.host.ns.Netlink().LinkByIndex(p.Index())
		if err != nil || link.Attrs().OperState == netlink.OperUp {
			return err
		}
		time.Sleep(pause)
	}
	return fmt.Errorf("%s has no carrier after %v", p.Name(), timeout)
}

func (p Port) statistics() (namespace.Counters, error) {
	counters, err := p.host.ns.Counters(p.Index())
	if err != nil {
		return counters, fmt.Errorf("read the counters of %s: %w", p.Name(), err)
	}
	return counters, nil
}

// Sent counts the frames that have left through the port, and their bytes.
func (p Port) Sent() (packets, bytes uint64, err error) {
	counted, err := p.statistics()
	if err != nil {
		return 0, 0, err
	}
	return counted.TxPackets, counted.TxBytes, nil
}

func (p Port) acceptLabels() namespace.Sysctl {
	return namespace.Sysctl{Path: "mpls/conf/" + p.Name() + "/input", Value: 1}
}
