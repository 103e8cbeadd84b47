package needs

import (
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/topologies"
)

// The Error-Types by which a speaker says that it lacks something (RFC 5440, section 7.15).
const (
	capabilityNotSupported = 2
	unknownObject          = 3
	notSupportedObject     = 4
)

// Excuse returns an error if some events show that a substitute lacks what the
// scenario needs. A step that has failed after them then accuses nobody.
func (n *Needs) Excuse(seen []events.Event) error {
	for _, m := range n.Roster.Substitutes() {
		for _, e := range standing(seen, m.Name) {
			if err := n.excuse(m, e); err != nil {
				return err
			}
		}
	}
	return nil
}

// standing returns the events of what a speaker has said, in order. Of an LSP's
// lsp events it keeps only the latest, minor or not, that is not a further PCE's copy.
func standing(seen []events.Event, speaker string) (said []events.Event) {
	reported := map[string]bool{}
	for _, e := range slices.Backward(seen) {
		_, isLSP := e.Body.(events.LSP)
		if e.Peer != speaker || isLSP && (reported[e.LSP] || e.CopyOf != "") {
			continue
		}
		reported[e.LSP] = reported[e.LSP] || isLSP
		said = append(said, e)
	}
	slices.Reverse(said)
	return said
}

func (n *Needs) excuse(m *roster.Member, e events.Event) error {
	switch body := e.Body.(type) {
	case events.LSP:
		if n.ignoresBinding(e.LSP, body) {
			return notApplicable("%s reports LSP %q without a binding SID, which is optional", m.Title(), e.LSP)
		}
	case events.Error:
		if body.Type == capabilityNotSupported || body.Type == unknownObject || body.Type == notSupportedObject {
			return notApplicable("%s has answered with error %d/%d, %s", m.Title(), body.Type, body.Value, body.Name)
		}
	case events.Reply:
		checksFailed := slices.ContainsFunc(n.Checks, func(check match.Pattern) bool { return check.Tests("failed") })
		switch {
		case body.Found:
		case !m.ReadsTopology():
			return notApplicable("the PCE has given no path through this network, which it cannot be told%s", howToTell(m))
		case body.Failed == nil && body.Path == nil && checksFailed:
			return notApplicable("the PCE does not say which constraint it could not meet, which is optional")
		}
	}
	return nil
}

// Unstarted returns an error if an LSP has not come up because a substitute did not do what nothing obliges it to.
// named says that a message has had its name.
func (n *Needs) Unstarted(lsp topologies.LSP, named bool) error {
	initiator, pce := n.Roster.Initiator(lsp), n.Roster.PCE(lsp.From)
	switch {
	case !named && initiator.Program.Substitute && initiator.Program.Control == nil:
		return notApplicable("%s has not set up LSP %q, and has no control command to be told with", initiator.Title(), lsp.Name)
	case named && lsp.Initiator == topologies.ByPCC && !lsp.IsExplicit() && pce.Program.Substitute:
		return notApplicable("the PCE has given no path to LSP %q, which is delegated to it", lsp.Name)
	}
	return nil
}
