// Package impair delays, damages and drops the packets of a lab with the
// kernel's netem, and fails its links.
package impair

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/topologies"
)

// Failure is a way for a link to fail.
type Failure uint8

// The failures. The zero value is Carrier.
const (
	Carrier Failure = iota // both ends go down, and the routes follow
	Silent                 // the link stays up and loses every packet
)

var failureNames = enum.Names[Failure]{Carrier: "carrier", Silent: "silent"}

func (f Failure) String() string { return failureNames.String(f) }

// UnmarshalText reads one of Choices.
func (f *Failure) UnmarshalText(text []byte) error { return failureNames.Parse(f, text) }

// Choices lists the names that files and flags accept.
func (Failure) Choices() []string { return failureNames.Choices() }

// Links controls the impairments of a network. Its methods may be called concurrently.
type Links struct {
	network *emulator.Network

	mu     sync.Mutex
	seeds  *rand.Rand
	queues map[emulator.Port]queue
}

// queue is the state of the netem on one port. The zero value is a port without one.
type queue struct {
	impairment topologies.Impairment
	silent     bool
}

// Apply gives each link the impairments that the topology states. Where the
// kernel allows, all their randomness follows from seed.
func Apply(network *emulator.Network, topology *topologies.Topology, seed uint64) (*Links, error) {
	l := &Links{network: network, seeds: rand.New(rand.NewPCG(seed, 0)), queues: map[emulator.Port]queue{}}
	for _, link := range topology.Links {
		for _, port := range link.Ends {
			if err := l.set(network.Port(port), queue{impairment: port.Impairment}); err != nil {
				return nil, fmt.Errorf("link %s: %w", link.Name, err)
			}
		}
	}
	return l, nil
}

func (l *Links) set(port emulator.Port, q queue) error {
	if q == l.queues[port] {
		return nil
	}
	effective := q.impairment
	if q.silent {
		effective.Loss, effective.Duplicate = 1, 0 // a duplicate would outlive the loss
	}
	if err := port.Apply(netemRequest(port.Index(), effective, l.seeds.Uint64())); err != nil {
		return fmt.Errorf("set netem: %w", err)
	}
	l.queues[port] = q
	return nil
}

// Change alters the fields that change names, for the packets that leave
// through a port, and returns the result. Packets that are already queued stay.
func (l *Links) Change(port emulator.Port, change topologies.ImpairmentChange) (topologies.Impairment, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	q := l.queues[port]
	q.impairment = q.impairment.With(change)
	if err := q.impairment.Validate(); err != nil {
		return topologies.Impairment{}, err
	}
	return q.impairment, l.set(port, q)
}

// Fail stops a link from carrying packets in either direction.
func (l *Links) Fail(link *topologies.Link, how Failure) error {
	if how == Silent {
		return l.silence(link, true)
	}
	return l.network.SetCarrier(link, false)
}

// Restore undoes Fail. The link has the impairments that it was last given.
func (l *Links) Restore(link *topologies.Link) error {
	return errors.Join(l.silence(link, false), l.network.SetCarrier(link, true))
}

func (l *Links) silence(link *topologies.Link, silent bool) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, end := range link.Ends {
		port := l.network.Port(end)
		if err := l.set(port, queue{l.queues[port].impairment, silent}); err != nil {
			return fmt.Errorf("link %s: %w", link.Name, err)
		}
	}
	return nil
}
