// Package grid gives everything that sends packets in a lab its own moments to do so.
//
// netem draws its random numbers in the order in which packets reach it, and the
// time that a lab's work takes varies by about 100 µs even on the virtual clock.
// So that a seed gives the same result again, every schedule begins on a Beat and
// moves by whole Ticks, and senders have different phases within a Tick.
package grid

import "time"

const (
	// Tick is the step of every schedule. Packets that are due together share a wake-up.
	Tick = time.Millisecond
	// Beat is the time between the moments at which a schedule can begin.
	Beat = 10 * Tick
)

// Phase is how long after each Beat of the wall clock a sender has its own.
type Phase time.Duration

// Each Tick begins with time for a step to change a link, which the slots of the senders follow.
const (
	forSteps  = Phase(300 * time.Microsecond)
	slot      = Phase(75 * time.Microsecond)
	nodeSlots = 5
	loadSlots = 4
)

// StepPhase is when a step acts. It leaves the step most of a Beat, so that what the step starts begins on the next.
const StepPhase = Phase(2 * Tick)

// NodePhase returns the phase of a node's probes, by the node's index. Every fifth node has the same.
func NodePhase(index int) Phase { return forSteps + slot*Phase(index%nodeSlots) }

// TrafficPhase returns the phase of an LSP's traffic, by how many LSPs have had traffic before it. Every fourth has the same.
func TrafficPhase(index int) Phase { return forSteps + slot*Phase(nodeSlots+index%loadSlots) }

// Last returns the latest beat of the phase that is not after t. It keeps t's monotonic reading.
func (p Phase) Last(t time.Time) time.Time {
	shifted := t.Add(-time.Duration(p))
	return t.Add(-shifted.Sub(shifted.Truncate(Beat)))
}

// Next returns the earliest beat of the phase that is not before t.
func (p Phase) Next(t time.Time) time.Time { return p.Last(t.Add(Beat - 1)) }

// Place is where a node's schedules lie on the grid. In the zero value they can begin at any Beat of the wall clock.
type Place struct {
	Phase     Phase
	NotBefore time.Time
}

// Placed is a measure.Network whose node has a Place of its own.
type Placed interface{ Place() Place }
