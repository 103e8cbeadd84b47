package scenarios

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/scenarios/internal/packets"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// loads is a lab's traffic.
type loads struct {
	packets.Loads
	following sync.Once // starts followBindings
}

// Traffic sends data through an LSP, at a rate counted at the IP layer, until it is changed or the
// LSP is deleted. 0 stops it. If the LSP goes away otherwise, as in a restart, the traffic returns with it.
func (l *Lab) Traffic(name string, rate units.Rate) error {
	if err := l.scope.checkCarrier(name); err != nil {
		return err
	}
	return l.actOnBeat("traffic", fmt.Sprintf("%s: %v", name, rate), func() error {
		load := l.loads.Get(name)
		if lsp, err := l.locate(name); err == nil {
			load = packets.Load{Entry: lsp.Entry, Emulated: l.scope.roster.PCC(lsp.Head).Embedded}
		} else if load.Rate == 0 && (rate != 0 || l.loads.Streams.Latest(name) == nil) {
			return l.failed(err.Error())
		}
		load.Rate = rate
		if !load.Emulated {
			l.loads.following.Do(l.followBindings)
		}
		return l.setLoad(name, load)
	})
}

func (l *Lab) setLoad(name string, load packets.Load) error {
	switch err := l.loads.Set(name, load); {
	case errors.Is(err, traffic.ErrNotSetUp):
		return l.failed(err.Error())
	case err != nil:
		return labFault(err)
	}
	l.journal.Add(events.Event{LSP: name, Body: events.Traffic{Rate: events.BytesPerSecond(load.Rate)}})
	return nil
}

// endTraffic keeps an LSP's traffic from passing to the next LSP of its name.
func (l *Lab) endTraffic(name string) error {
	if l.loads.Get(name).Rate == 0 {
		return nil
	}
	return l.setLoad(name, packets.Load{})
}

// resumeTraffic is called by an embedded PCC, under its lock, for each LSP that it sets up.
func (l *Lab) resumeTraffic(head *topologies.Node, name string) {
	if err := l.loads.Resume(head, name); err != nil {
		l.speakerFailed("the traffic of "+name, err)
	}
}

// followBindings keeps the traffic of outside PCCs on the binding that each has last reported,
// until the lab ends. It polls, since a report that changes only the binding makes no event.
func (l *Lab) followBindings() {
	const pause = 100 * time.Millisecond
	var follower sync.WaitGroup
	follower.Go(func() {
		for l.sleep(pause) == nil {
			for name, load := range l.loads.All() {
				if !load.Emulated {
					l.steerTraffic(name)
				}
			}
		}
	})
	l.onClose(func() error {
		follower.Wait()
		return nil
	})
}

// steerTraffic leaves the traffic of an LSP that is not reported as it is, since a PCC forwards without a session too.
func (l *Lab) steerTraffic(name string) {
	if lsp, err := l.locate(name); err == nil {
		if err := l.loads.Steer(name, lsp.Entry); err != nil {
			l.speakerFailed("the traffic of "+name, err)
		}
	}
}
