package stats

import (
	"time"

	"github.com/pceplab/pceplab/pm"
)

// livenessSlack is the most by which a reply may miss the end of the window.
// Without it, jitter would decide whenever a reply is due at that very moment.
const livenessSlack = 50 * time.Millisecond

// Liveness watches a loopback stream. The LSP is Down once a whole interval's
// worth of probes has failed to return. The window is counted in probes that
// were sent, so a time in which this process did not run is no part of it.
type Liveness struct {
	ledger   *Ledger
	probes   int64 // in an interval
	from     int64 // the index at which the window starts
	answered int64 // the ledger's, at the last check
	heard    bool  // a reply has come since the watch began
}

// NewLiveness starts to watch with the ledger's next probe.
func NewLiveness(l *Ledger, interval time.Duration) *Liveness {
	return &Liveness{ledger: l, probes: max(int64(interval/l.Transmit), 1), from: l.end(), answered: l.answered}
}

// Index returns the index of the window's last probe, the first that the watch still needs.
func (v *Liveness) Index() int64 { return max(v.from+v.probes-1, v.ledger.first) }

// Deadline returns when the window closes unless a reply comes, or Never if its last probe is not yet sent.
func (v *Liveness) Deadline() time.Duration {
	l := v.ledger
	if v.Index() >= l.end() {
		return Never
	}
	wait := l.roundTrip
	if !v.heard {
		wait = max(wait, l.Transmit) // one interval after the first probe
	}
	return l.at(v.Index()).Sent + wait + min(l.Transmit/2, livenessSlack)
}

// Check returns the state that has been shown since the last call, or 0 if there is no news.
func (v *Liveness) Check(now time.Duration) pm.LivenessState {
	l := v.ledger
	if l.answered > v.answered {
		v.from, v.answered, v.heard = l.answered, l.answered, true
		return pm.LivenessUp
	}
	if now < v.Deadline() {
		return 0
	}
	last := l.at(v.Index())
	v.from = l.end()
	if last.Unsent {
		return pm.LivenessErrored
	}
	return pm.LivenessDown
}
