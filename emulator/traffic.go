package emulator

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/pceplab/pceplab/units"
)

// Traffic is shaped as about a hundred packets a second, which samples evenly
// and costs few timers. Only when packets can grow no further are there more.
const (
	packetsPerSecond = 100
	smallestPacket   = 64
	largestPacket    = 1250
	shortestPause    = time.Millisecond // faster traffic goes in bursts

	discardPort = 9
	udpIPv4     = 20 + 8
	udpIPv6     = 40 + 8
)

// traffic is a running stream of UDP packets.
type traffic struct {
	stop chan struct{}
	done chan error
}

// SendTraffic loads the named LSP, which starts at this router, at a rate
// counted at the IP layer. It runs until it is changed; 0 stops it.
func (r *Router) SendTraffic(lsp string, rate units.Rate) error {
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	t := r.tunnels[lsp]
	if t == nil {
		return fmt.Errorf("LSP %s is not set up at %s", lsp, r.node.Name)
	}
	return t.setTraffic(rate)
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
	stream := &traffic{stop: make(chan struct{}), done: make(chan error, 1)}
	a.traffic = stream
	go func() { stream.done <- errors.Join(stream.send(socket, a.destination, rate), socket.Close()) }()
	return nil
}

// stopTraffic accepts a nil access. The caller holds the tunnel's lock.
func (a *access) stopTraffic() error {
	if a == nil || a.traffic == nil {
		return nil
	}
	stream := a.traffic
	a.traffic = nil
	close(stream.stop)
	return <-stream.done
}

// send keeps to a schedule that is fixed at the start, so lateness does not lower the rate.
func (t *traffic) send(socket *net.UDPConn, destination netip.Addr, rate units.Rate) error {
	size := min(max(int(rate/packetsPerSecond), smallestPacket), largestPacket)
	payload := make([]byte, size-udpIPv6)
	if destination.Is4() {
		payload = make([]byte, size-udpIPv4)
	}
	gap := float64(size) / float64(rate) * float64(time.Second)
	timer := time.NewTimer(0)
	defer timer.Stop()
	start := time.Now()
	for sent := 0.0; ; {
		select {
		case <-t.stop:
			return nil
		case <-timer.C:
		}
		// A machine that cannot keep up must still notice being stopped.
		const longestBurst = 1000
		for due := min(float64(time.Since(start))/gap, sent+longestBurst); sent <= due; sent++ {
			if _, err := socket.WriteToUDPAddrPort(payload, netip.AddrPortFrom(destination, discardPort)); err != nil {
				return fmt.Errorf("send traffic: %w", err)
			}
		}
		timer.Reset(max(time.Duration(sent*gap)-time.Since(start), shortestPause))
	}
}
