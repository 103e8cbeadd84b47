package scenarios

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Impair changes the fields that change names. Packets that are queued stay.
func (l *Lab) Impair(link LinkRef, change topologies.ImpairmentChange) error {
	lanes, err := link.lanes(l.topology)
	if err != nil {
		return err
	}
	for _, lane := range lanes {
		if err := l.links.State(l.device(lane)).Impairment.With(change).Validate(); err != nil {
			return err
		}
	}
	return l.actOnBeat("impair", link.String()+": "+describeChange(change), func() error {
		return l.changeLanes(lanes, func(a lane) error { return l.links.Change(l.device(a), change) })
	})
}

func (l *Lab) changeLanes(lanes []lane, change func(lane) error) error {
	for _, lane := range lanes {
		if lane.port == nil {
			l.wire.Disturb(lane.node.Name)
		}
		if err := change(lane); err != nil {
			return labFault(err)
		}
		l.noteLane(lane)
	}
	return nil
}

func (l *Lab) device(a lane) emulator.Port {
	if a.port != nil {
		return l.network.Port(a.port)
	}
	atNode, atPCE := l.network.PCELink(a.node, a.pce)
	if a.fromPCE {
		return atPCE
	}
	return atNode
}

// noteLane records what is injected, for the report to show beside what is measured.
func (l *Lab) noteLane(a lane) {
	state := l.links.State(l.device(a))
	body := events.Link{
		State: events.LinkUp, Delay: events.Microseconds(state.Delay.Microseconds()), Jitter: events.Microseconds(state.Jitter.Microseconds()),
		Loss: events.Percent(state.Loss.Percent()), Rate: events.BytesPerSecond(state.Rate),
	}
	switch {
	case a.port != nil:
		l.wire.Network.Impair(a.port, state.Impairment)
		body.Link, body.From, body.To = a.port.Link.Name, a.port.Node.Name, a.port.Peer.Node.Name
	case a.fromPCE:
		body.From, body.To = a.pce, a.node.Name
	default:
		body.From, body.To = a.node.Name, a.pce
	}
	if state.Silent {
		body.State = events.LinkSilent
	}
	if a.port != nil && !l.network.Carrier(a.port.Link) {
		body.State = events.LinkDown
	}
	l.journal.Add(events.Event{Body: body})
	if caveat := state.Caveat(); caveat != "" {
		l.warn(fmt.Sprintf("on the link from %s to %s, %s", body.From, body.To, caveat))
	}
	if a.port != nil && state.Duplicate > 0 && !l.duplicates {
		l.duplicates = true
		l.warnOfStrayDuplicates(slices.Concat(l.topology.LSPs, l.scope.lsps.Changed()))
	}
}

// warnOfStrayDuplicates tells of a fault of the kernel's, if a link has duplicated packets and some LSPs are subject to it.
func (l *Lab) warnOfStrayDuplicates(lsps []topologies.LSP) {
	if l.duplicates && slices.ContainsFunc(lsps, func(lsp topologies.LSP) bool { return lsp.Dataplane == te.SRv6 }) {
		l.warn("a link duplicates packets, and on SRv6 a copy can skip a segment, so an LSP may be measured over links that are not its own")
	}
}

func describeChange(change topologies.ImpairmentChange) string {
	var parts []string
	for field, value := range reflect.ValueOf(change).Fields() {
		if !value.IsNil() {
			parts = append(parts, fmt.Sprint(field.Tag.Get("yaml"), " ", value.Elem()))
		}
	}
	return strings.Join(parts, ", ")
}
