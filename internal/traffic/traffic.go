// Package traffic paces a stream of UDP packets.
package traffic

import (
	"errors"
	"fmt"
	"io"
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
)

// DiscardPort is where traffic is sent to.
const DiscardPort = 9

func packetSize(rate units.Rate) int {
	return min(max(int(rate/packetsPerSecond), smallestPacket), largestPacket)
}

// Payload returns what each packet carries, for a rate that is counted at the IP layer.
func Payload(rate units.Rate, destination netip.Addr) []byte {
	const udpIPv4, udpIPv6 = 20 + 8, 40 + 8
	if destination.Is4() {
		return make([]byte, packetSize(rate)-udpIPv4)
	}
	return make([]byte, packetSize(rate)-udpIPv6)
}

// Stream is traffic that is being sent.
type Stream struct {
	stop chan struct{}
	done chan error
}

// Start calls send for each packet, which has the Payload of that rate. It closes socket when the stream ends.
func Start(rate units.Rate, send func() error, socket io.Closer) *Stream {
	s := &Stream{stop: make(chan struct{}), done: make(chan error, 1)}
	go func() { s.done <- errors.Join(s.pace(rate, send), socket.Close()) }()
	return s
}

// Stop ends the stream, once, and returns the error that may have ended it earlier. A nil Stream has nothing to stop.
func (s *Stream) Stop() error {
	if s == nil {
		return nil
	}
	close(s.stop)
	return <-s.done
}

// pace keeps to a schedule that is fixed at the start, so lateness does not lower the rate.
func (s *Stream) pace(rate units.Rate, send func() error) error {
	gap := float64(packetSize(rate)) / float64(rate) * float64(time.Second)
	timer := time.NewTimer(0)
	defer timer.Stop()
	start := time.Now()
	for sent := 0.0; ; {
		select {
		case <-s.stop:
			return nil
		case <-timer.C:
		}
		// A machine that cannot keep up must still notice being stopped.
		const longestBurst = 1000
		for due := min(float64(time.Since(start))/gap, sent+longestBurst); sent <= due; sent++ {
			if err := send(); err != nil {
				return fmt.Errorf("send traffic: %w", err)
			}
		}
		timer.Reset(max(time.Duration(sent*gap)-time.Since(start), shortestPause))
	}
}
