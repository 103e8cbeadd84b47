package scenarios

import (
	"context"
	"time"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/topologies"
)

// This file puts a lab in virtual time on the grid of its packets, so that a seed
// gives the same run again. On other clocks no run repeats, and nothing here waits.

// awaitEpoch returns when a lab can begin. Link probing counts its intervals from multiples of their length.
func awaitEpoch(ctx context.Context, topology *topologies.Topology) error {
	if !guest.VirtualTime() {
		return nil
	}
	grid.PostponeCollection()
	period := grid.Beat
	if probing := topology.PCE.Probing; probing != nil {
		period = probing.Interval
	}
	return grid.Sleep(ctx, time.Now().Truncate(period).Add(period))
}

// chooseOpening returns when the first probes leave and the first step begins, unless the speakers
// take longer to settle. The time that they take varies by milliseconds, which a Beat would not hide.
func (l *Lab) chooseOpening() time.Time {
	const round, forSpeakers = 100 * time.Millisecond, 50 * time.Millisecond
	if !guest.VirtualTime() {
		return time.Time{}
	}
	return l.journal.Start().Add((l.Now() + forSpeakers).Truncate(round) + round).Truncate(grid.Beat)
}

// awaitOpening returns just before the first probes leave.
func (l *Lab) awaitOpening() error {
	if l.opening.IsZero() {
		return nil
	}
	return grid.Sleep(l.ctx, l.opening.Add(-grid.Tick))
}

// placedRouter is a router that tells its node's meters of their place on the grid.
type placedRouter struct {
	*emulator.Router
	place grid.Place
}

// Place implements grid.Placed.
func (r placedRouter) Place() grid.Place { return r.place }

func (l *Lab) placeOnGrid(node *topologies.Node) placedRouter {
	return placedRouter{l.network.Router(node), grid.Place{Phase: grid.NodePhase(node.Index), NotBefore: l.opening}}
}

// awaitBeat returns at the next moment at which a step can change the lab.
func (l *Lab) awaitBeat() error {
	if !guest.VirtualTime() {
		return nil
	}
	return labFault(grid.Sleep(l.ctx, grid.StepPhase.Next(time.Now())))
}

// actOnBeat is act for a step that changes which packets are sent, or what happens to them.
func (l *Lab) actOnBeat(action, text string, do func() error) error {
	return l.act(action, text, func() error {
		if err := l.awaitBeat(); err != nil {
			return err
		}
		return do()
	})
}
