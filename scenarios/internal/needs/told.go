package needs

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

// Told returns an error if the scenario needs what a substitute cannot be told, or what only an embedded speaker shows.
func (n *Needs) Told() error {
	for _, m := range n.Roster.Substitutes() {
		if err := cmp.Or(n.checkLab(m), n.checkAddresses(m), checkSettings(m), n.checkLSPs(m), n.checkLimits(m), n.checkEvents(m)); err != nil {
			return err
		}
	}
	return nil
}

// checkLab refuses the parts of a lab that work only with an embedded speaker.
func (n *Needs) checkLab(m *roster.Member) error {
	t, tls := n.Topology, m.Settings().TLS
	switch {
	case tls != nil && tls.Certificate == "":
		return notApplicable("only embedded speakers are given the certificates that the lab makes")
	case m.Node != nil && t.NMS != nil:
		return notApplicable("the NMS manages only the embedded PCC")
	case m.Node != nil:
		return nil
	case len(t.Domains) > 1:
		return notApplicable("it needs a PCE for each of %d domains, and those that are not embedded are not told of each other", len(t.Domains))
	case len(t.PCEs) > 1 && m.Program.Kind == topologies.Outside:
		return notApplicable("it needs %d PCEs, and an address is one", len(t.PCEs))
	case t.PCE.Probing != nil:
		return notApplicable("the lab gives its measurements of links only to the embedded PCE")
	case t.NMS != nil && *t.NMS != topologies.NMS{}:
		return notApplicable("the NMS can ask only the embedded PCE to move an LSP")
	}
	return nil
}

// checkAddresses refuses a command that would look for its sessions in the wrong place.
func (n *Needs) checkAddresses(m *roster.Member) error {
	has := func(placeholder string) bool { return topofile.Mentions(m.Program.Args, placeholder) }
	switch {
	case m.Program.Kind != topologies.Exec:
	case len(m.PCEs) > 1 && !has("pces"):
		return notApplicable("%s has %d PCEs, which it cannot be told without {pces} in its command", m.Title(), len(m.PCEs))
	case (n.Topology.IPv6Sessions || len(n.Topology.PCEs) > 1) && !has("pce") && !has("pces"):
		return notApplicable("%s cannot be told the address of its sessions without {pce} in its command", m.Title())
	case n.Topology.IPv6Sessions && has("router-id") && !has("source"):
		return notApplicable("its sessions run over IPv6, and %s has {router-id} but not {source} in its command", m.Title())
	}
	return nil
}

// hiddenSettings lists the keys that a topology sets for a speaker, and whose effect its Open does not show.
func hiddenSettings(m *roster.Member) (keys []string) {
	s, pce := m.Settings(), m.PCE().Settings
	for key, isSet := range map[string]bool{
		"overwhelm":                      s.Overwhelm.ReportsPerSecond != 0,
		"dialect":                        s.Dialect != pcep.Draft11,
		"codepoints":                     s.CodePoints != pcep.DefaultCodePoints(),
		"md5":                            s.MD5 != "" && m.Program.Kind != topologies.FRR && !topofile.Mentions(m.Program.Args, "md5"),
		"tls":                            s.TLS != nil,
		"max-measured-lsps":              s.MaxMeasuredLSPs != 0,
		"ignore-capabilities":            s.IgnoreCapabilities,
		"max-reports-per-second":         m.Node != nil && m.Node.MaxReportsPerSecond != 0,
		"policy-encodings":               s.Encodings.Policy != 0,
		"a peer's older policy encoding": hasOlderPeer(m),
		"sid-form":                       s.Encodings.SIDForm != topofile.SIDAsLabel,
		"nai":                            s.Encodings.NAI != topofile.NAIWithSID,
		"redelegation-timeout":           m.Node != nil && m.Node.RedelegationTimeout != topofile.DefaultRedelegationTimeout,
		"state-timeout":                  m.Node != nil && m.Node.StateTimeout != topofile.DefaultStateTimeout,
		"request-first":                  m.Node != nil && m.Node.RequestFirst,
		"obey-admin-flag":                m.Node != nil && m.Node.ObeyAdminFlag,
		"reroute":                        m.Node == nil && pce.Reroute != nil,
		"policy":                         m.Node == nil && len(pce.Policy.Denied)+len(pce.Policy.Unsupported) > 0,
	} {
		if isSet {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

func checkSettings(m *roster.Member) error {
	keys := hiddenSettings(m)
	if keys == nil || m.ReadsTopology() {
		return nil
	}
	return notApplicable("it sets %s, which %s cannot be told%s", strings.Join(keys, " and "), m.Title(), howToTell(m))
}

func howToTell(m *roster.Member) string {
	if m.Program.Kind == topologies.Exec {
		return " without {topology} in its command"
	}
	return ""
}

func (n *Needs) checkLSPs(m *roster.Member) error {
	for _, lsp := range n.lsps() {
		if lsp.From == m.Node && !reflect.ValueOf(lsp.Local).IsZero() {
			return notApplicable("LSP %q has a local policy, which only the embedded PCC takes", lsp.Name)
		}
	}
	if m.Program.Control != nil {
		return nil
	}
	for _, lsp := range n.Updated {
		if n.Roster.Initiator(lsp) == m {
			return notApplicable("it updates LSP %q, and %s has no control command", lsp.Name, m.Title())
		}
	}
	for _, lsp := range n.Topology.LSPs {
		if n.Roster.Initiator(lsp) == m && m.Program.Kind == topologies.Outside {
			return notApplicable("the PCE cannot be told to initiate LSP %q without a control command", lsp.Name)
		}
	}
	return nil
}

// checkEvents refuses a check of what a speaker thinks, which the wire does not show.
func (n *Needs) checkEvents(m *roster.Member) error {
	for _, check := range n.Checks {
		if at := check.Value("at"); at != "" && at != m.Name {
			continue
		}
		var hidden bool
		switch reason := events.RerouteReason(check.Value("reason")); check.Kind {
		case events.Action{}.Kind():
			hidden = m.Node != nil
		case events.Reroute{}.Kind():
			hidden = m.Node == nil && (reason == events.ForSLO || reason == events.ForOperator || reason == events.ForGroup)
		case events.Session{}.Kind(), events.Refusal{}.Kind():
			hidden = check.Tests("reason")
		}
		if hidden {
			return onlyEmbedded(check)
		}
		if err := n.Visible(check); err != nil {
			return err
		}
	}
	return nil
}

// Visible returns an error for a check of an outside PCE's decisions, which could never be met, or never fail.
func (n *Needs) Visible(check match.Pattern) error {
	decisions := []events.Kind{events.SLO{}.Kind(), events.NoPath{}.Kind(), events.NoAnswer{}.Kind()}
	at := check.Value("at")
	hides := func(pce *roster.Member) bool { return !pce.Embedded && (at == "" || at == pce.Name) }
	if slices.Contains(decisions, check.Kind) && slices.ContainsFunc(n.Roster.PCEs(), hides) {
		return onlyEmbedded(check)
	}
	return nil
}

func onlyEmbedded(check match.Pattern) error {
	return notApplicable("it checks for %v, and only an embedded speaker tells that", check)
}

// Caveat returns a line for a failure that may be due to a setting which a substitute has passed over, or "".
func (n *Needs) Caveat() string {
	for _, m := range n.Roster.Substitutes() {
		if keys := hiddenSettings(m); keys != nil {
			return fmt.Sprintf("\n%s was given %s in {topology}; a program that has no such setting says so by ending with %v",
				m.Title(), strings.Join(keys, " and "), speakers.StatusNotApplicable)
		}
	}
	return ""
}
