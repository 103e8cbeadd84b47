package scenarios

import (
	"fmt"
	"time"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/measure"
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

// checkHealth says how the lab has fallen short since an earlier reading, and records each as a warning, once.
func (l *Lab) checkHealth(since measure.Lateness) (faults []string) {
	now := l.meters.lateness()
	probes, late, skipped := now.Probes-since.Probes, now.Late-since.Late, now.Skipped-since.Skipped
	// A probe that is left out is not counted as sent, so one in a hundred changes no result.
	if late > 0 || skipped > probes/100 {
		faults = append(faults, fmt.Sprintf("it could not keep time (of %d probes, %d left up to %v late and %d more not at all)",
			probes, late, now.Worst.Round(time.Millisecond), skipped))
	}
	if dropped := now.Dropped - since.Dropped; dropped > 0 {
		faults = append(faults, fmt.Sprintf("it dropped %d packets that nobody injected, at full sockets", dropped))
	}
	for _, fault := range faults {
		l.warn(fault)
	}
	return faults
}

func (l *Lab) warn(text string) {
	if warned, _ := l.Events(Event(events.Warning{}.Kind()).With("text", Is(text))); len(warned) == 0 {
		l.journal.Add(events.Event{Body: events.Warning{Text: text}})
		l.progress("warning: " + text)
	}
}

func (l *Lab) closeHealth() { l.checkHealth(measure.Lateness{}) }

// lateness sums up how well the nodes have kept time so far.
func (m meters) lateness() (total measure.Lateness) {
	for _, node := range m {
		if node == nil {
			continue
		}
		n := node.Lateness()
		total.Probes += n.Probes
		total.Late += n.Late
		total.Skipped += n.Skipped
		total.Dropped += n.Dropped
		total.Worst = max(total.Worst, n.Worst)
	}
	return total
}
