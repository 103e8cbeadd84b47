// Package impair delays, damages and drops the packets of a lab with the
// kernel's netem, and fails its links.
package impair

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/topologies"
)

// Failure is a way for a link to fail.
type Failure uint8

// The failures. The zero value is Carrier.
const (
	Carrier = Failure(scenariofile.Carrier) // both ends go down, and the routes follow
	Silent  = Failure(scenariofile.Silent)  // the link stays up and loses every packet
)

func (f Failure) String() string { return scenariofile.Failure(f).String() }

// UnmarshalText reads one of Choices.
func (f *Failure) UnmarshalText(text []byte) error {
	return (*scenariofile.Failure)(f).UnmarshalText(text)
}

// Choices lists the names that files and flags accept.
func (f Failure) Choices() []string { return scenariofile.Failure(f).Choices() }

// Links controls the impairments of a network. Its methods may be called concurrently.
type Links struct {
	network *emulator.Network

	mu     sync.Mutex
	seeds  *rand.Rand
	queues map[emulator.Port]queue
}

// State is what happens to the packets that leave through a port. The zero value is a port without a netem.
type State struct {
	topologies.Impairment
	Silent bool // every packet is lost, whatever the impairment
}

// Apply gives each link the impairments that the topology states. Where the
// kernel allows, all their randomness follows from seed.
func Apply(network *emulator.Network, topology *topologies.Topology, seed uint64) (*Links, error) {
	l := &Links{network: network, seeds: rand.New(rand.NewPCG(seed, 0)), queues: map[emulator.Port]queue{}}
	for _, link := range topology.Links {
		for _, port := range link.Ends {
			if err := l.set(network.Port(port), State{Impairment: port.Impairment}); err != nil {
				return nil, fmt.Errorf("link %s: %w", link.Name, err)
			}
		}
	}
	return l, nil
}

func (l *Links) set(port emulator.Port, s State) error {
	q := l.queues[port].next(s)
	if q == l.queues[port] {
		return nil
	}
	if err := port.Apply(q.requests(l.queues[port], port.Index(), l.seeds.Uint64())...); err != nil {
		return fmt.Errorf("set netem: %w", err)
	}
	l.queues[port] = q
	return nil
}

// Change alters the fields that change names, for the packets that leave
// through a port. Packets that are already queued stay.
func (l *Links) Change(port emulator.Port, change topologies.ImpairmentChange) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	q := l.queues[port].State
	q.Impairment = q.With(change)
	if err := q.Validate(); err != nil {
		return err
	}
	return l.set(port, q)
}

// State returns what a port does to packets now.
func (l *Links) State(port emulator.Port) State {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.queues[port].State
}

// Silence makes a port lose every packet, or ends that.
func (l *Links) Silence(port emulator.Port, silent bool) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.set(port, State{l.queues[port].Impairment, silent})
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
	for _, end := range link.Ends {
		if err := l.Silence(l.network.Port(end), silent); err != nil {
			return fmt.Errorf("link %s: %w", link.Name, err)
		}
	}
	return nil
}
