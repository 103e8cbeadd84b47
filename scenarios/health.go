package scenarios

import (
	"slices"
	"time"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/scenarios/internal/blame"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// tolerance is that of the clock which this process runs on.
func tolerance() match.Tolerance {
	switch {
	case guest.VirtualTime():
		return match.Counted
	case guest.Inside():
		return match.Emulated
	}
	return match.Native
}

func clockName() string {
	switch {
	case guest.VirtualTime():
		return "virtual"
	case guest.Inside():
		return "real, in the guest"
	}
	return "real"
}

// warn records a warning, once. Any goroutine may call it.
func (l *Lab) warn(text string) {
	if _, isRepeat := l.warned.LoadOrStore(text, true); !isRepeat {
		l.journal.Add(events.Event{Body: events.Warning{Text: text}})
		l.progress("warning: " + text)
	}
}

// healthReading holds the lab's counts of its own faults at one moment. The zero value is the start.
type healthReading struct {
	at      time.Duration
	events  journal.Position
	nodes   []measure.Lateness       // by node index
	traffic map[string]traffic.Count // by the LSP's name
}

func (l *Lab) readHealth(position journal.Position) healthReading {
	return healthReading{l.Now(), position, l.meters.lateness(), l.loads.Streams.Counts()}
}

// lateness says how well each node has kept time so far.
func (m meters) lateness() []measure.Lateness {
	nodes := make([]measure.Lateness, len(m))
	for i, node := range m {
		if node != nil {
			nodes[i] = node.Lateness()
		}
	}
	return nodes
}

// latenessSince sums up the nodes. They lose time together, so Lost is the most of any one.
func (l *Lab) latenessSince(then healthReading) (total measure.Lateness) {
	for i, now := range l.meters.lateness() {
		var was measure.Lateness
		if then.nodes != nil {
			was = then.nodes[i]
		}
		total.Probes += now.Probes - was.Probes
		total.Late += now.Late - was.Late
		total.Skipped += now.Skipped - was.Skipped
		total.Dropped += now.Dropped - was.Dropped
		total.Lost = max(total.Lost, now.Lost-was.Lost)
		total.Worst = max(total.Worst, now.Worst)
	}
	return total
}

// shortfall says how the lab has fallen short since a reading.
func (l *Lab) shortfall(then healthReading) blame.Shortfall {
	s := blame.Shortfall{Lateness: l.latenessSince(then), RealClock: !guest.VirtualTime(), Loads: l.lateLoads(then)}
	s.Stalled = blame.IsStall(s.Lost, l.Now()-then.at)
	if s.Lost > 0 {
		seen, _ := l.journal.Since(then.events)
		s.SessionEnded = slices.ContainsFunc(seen, func(e events.Event) bool {
			session, ok := e.Body.(events.Session)
			return ok && session.State == events.SessionDown
		})
	}
	return s
}

func (l *Lab) lateLoads(then healthReading) map[string]blame.Load {
	loads := map[string]blame.Load{}
	for lsp, now := range l.loads.Streams.Counts() {
		count := traffic.Count{Due: now.Due - then.traffic[lsp].Due, Late: now.Late - min(then.traffic[lsp].Late, now.Late)}
		if count.Late > 0 {
			loads[lsp] = blame.Load{
				Count: count, Behind: float64(count.Late) > float64(count.Due)*tolerance().Rate/2, Queues: l.evidence.IsLimited(lsp),
				Triggers: l.topology.PCE.Probing != nil || l.evidence.HasTriggers(lsp, events.Bandwidth{}.Kind()),
			}
		}
	}
	return loads
}

func (l *Lab) closeHealth() { l.warnOf(l.shortfall(healthReading{}).Faults()) }

func (l *Lab) warnOf(faults []string) {
	for _, fault := range faults {
		l.warn(fault)
	}
}
