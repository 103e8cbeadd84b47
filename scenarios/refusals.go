package scenarios

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// maxRefusals is how many unexpected refusals are kept. Only the first few are put into words.
const maxRefusals = 1000

// refusals are the answers of "no" that no step has expected so far, the first for each LSP. A
// step passes although it is refused, so without them a scenario could go on with another
// network than its author thinks. It is safe for concurrent use.
type refusals struct {
	mu      sync.Mutex
	pending []events.Event
	// One refusal may be told by several events, of which some name no LSP and some come after it was expected.
	// So these follow the refusals since the last action: when that was, and the LSPs whose refusal was expected.
	acted    time.Duration
	expected map[string]bool
}

// reasonOf says why an event is a refusal, or returns "".
func reasonOf(e events.Event) string {
	switch body := e.Body.(type) {
	case events.Error:
		return fmt.Sprintf("%s answered with error %d/%d, %s", e.Peer, body.Type, body.Value, body.Name)
	case events.Refusal:
		return fmt.Sprintf("%s refused: %s", e.At, body.Reason)
	case events.NoPath:
		return fmt.Sprintf("%s found no path: %s", e.At, body.Reason)
	case events.NoAnswer:
		return fmt.Sprintf("%s did not answer: %s", e.Peer, body.Reason)
	case events.Reply:
		if !body.Found {
			return e.Peer + " answered with NO-PATH"
		}
	case events.LSP:
		if body.Error != 0 {
			return fmt.Sprintf("%s reported LSP-ERROR-CODE %d", e.Peer, body.Error)
		}
	}
	return ""
}

// note takes every event of the lab.
func (r *refusals) note(e events.Event) {
	if reasonOf(e) == "" {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	isKnown := slices.ContainsFunc(r.pending, func(other events.Event) bool { return other.LSP == e.LSP })
	if len(r.pending) < maxRefusals && !isKnown && !r.isExpected(e) {
		r.pending = append(r.pending, e)
	}
}

// isExpected reports whether an event tells of a refusal that a step has expected. The caller holds mu.
func (r *refusals) isExpected(e events.Event) bool {
	return r.expected[e.LSP] || e.T >= r.acted && (r.expected[""] || e.LSP == "" && len(r.expected) > 0)
}

// act says that a step begins to change the lab.
func (r *refusals) act(now time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.acted, r.expected = now, nil
}

// expect takes the events that have met an expectation.
func (r *refusals) expect(met []events.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.accept(slices.DeleteFunc(slices.Clone(met), func(e events.Event) bool {
		session, _ := e.Body.(events.Session) // which an error may have ended
		return reasonOf(e) == "" && session.State != events.SessionDown
	}))
}

// expectMessages takes the type and the LSPs of an expectation of messages that has been met.
func (r *refusals) expectMessages(typ string, lsps match.LSPs) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.accept(slices.DeleteFunc(slices.Clone(r.pending), func(e events.Event) bool { return carrierOf(e).String() != typ || !lsps.Has(e.LSP) }))
}

// carrierOf returns the type of message that tells of a refusal.
func carrierOf(refusal events.Event) pcep.MessageType {
	switch refusal.Body.(type) {
	case events.Reply, events.NoPath:
		return pcep.TypePCRep
	case events.LSP:
		return pcep.TypePCRpt
	}
	return pcep.TypePCErr
}

// accept counts some refusals as expected. The caller holds mu.
func (r *refusals) accept(expected []events.Event) {
	if r.expected == nil {
		r.expected = map[string]bool{}
	}
	for _, e := range expected {
		r.expected[e.LSP] = true
	}
	r.pending = slices.DeleteFunc(r.pending, r.isExpected)
}

// unexpected returns the warnings for the end of a run.
func (r *refusals) unexpected() (warnings []string) {
	const shown = 5
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.pending[:min(shown, len(r.pending))] {
		about := ""
		if e.LSP != "" {
			about = fmt.Sprintf(" of LSP %q", e.LSP)
		}
		warnings = append(warnings, fmt.Sprintf("no step expects the refusal%s at %.3fs: %s", about, e.T.Seconds(), reasonOf(e)))
	}
	if more := r.pending[len(warnings):]; len(more) > 0 {
		names := make([]string, len(more))
		for i, e := range more {
			names[i] = fmt.Sprintf("%q", e.LSP)
		}
		warnings = append(warnings, "no step expects the refusals of LSP "+match.Abridge(names))
	}
	return warnings
}
