package evidence

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// injected is what the lab has done to packets, and the traffic that it has offered.
type injected struct {
	lanes   map[laneName]timeline[events.Link]
	traffic map[string]timeline[units.Rate] // by the LSP's name
}

// laneName is one direction of a link. That of a PCEP connection has no name.
type laneName struct{ link, from, to string }

func newInjected() injected {
	return injected{map[laneName]timeline[events.Link]{}, map[string]timeline[units.Rate]{}}
}

func (in injected) noteLane(now time.Duration, lane events.Link) {
	name := laneName{lane.Link, lane.From, lane.To}
	history := in.lanes[name]
	history.set(now, lane)
	in.lanes[name] = history
}

func (in injected) noteTraffic(now time.Duration, lsp string, traffic events.Traffic) {
	history := in.traffic[lsp]
	history.set(now, units.Rate(traffic.Rate))
	in.traffic[lsp] = history
}

func (in injected) port(p *topologies.Port) timeline[events.Link] {
	return in.lanes[laneName{p.Link.Name, p.Node.Name, p.Peer.Node.Name}]
}

func isCut(lane events.Link) bool {
	return lane.State == events.LinkDown || lane.State == events.LinkSilent || lane.Loss >= 100
}

// way is what one direction of a path does to packets.
type way struct {
	delay, jitter time.Duration
	loss          float64 // from 0 to 1
	cut           bool
}

func (w way) then(lane events.Link) way {
	return way{
		delay:  w.delay + time.Duration(lane.Delay)*time.Microsecond,
		jitter: w.jitter + time.Duration(lane.Jitter)*time.Microsecond,
		loss:   either(w.loss, float64(lane.Loss)/100),
		cut:    w.cut || isCut(lane),
	}
}

// either returns the chance that at least one of two independent things happens.
func either(p, q float64) float64 { return p + q - p*q }

// along returns the two directions of a path at a moment.
func (in injected) along(path []*topologies.Port, moment time.Duration) (out, back way) {
	for _, port := range path {
		out, back = out.then(in.port(port).at(moment)), back.then(in.port(port.Peer).at(moment))
	}
	return out, back
}

// isLimited reports whether a link of a path has a rate, so that traffic can fill its queue.
func (in injected) isLimited(path []*topologies.Port, moment time.Duration) bool {
	return slices.ContainsFunc(path, func(p *topologies.Port) bool { return in.port(p).at(moment).Rate > 0 })
}

// management returns the two directions of the link that carries a PCC's reports.
func (t *Tracker) management(p *pcc) (toPCE, fromPCE timeline[events.Link]) {
	return t.injected.lanes[laneName{from: p.name, to: p.pce}], t.injected.lanes[laneName{from: p.pce, to: p.name}]
}
