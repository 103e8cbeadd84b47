package rules

import (
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/pcep"
)

var (
	protectionTunnel  = must("rfc8745/4.5/same-tunnel", "The LSPs of a protection group have the same ends and Tunnel ID.")
	protectionType    = must("rfc8745/4.5/protection-type", "The LSPs of a protection group have the same protection type.")
	protectionMembers = should("rfc8745/4.5/members", "Outside make-before-break, a 1:N group has one protecting LSP, and a 1+1 group also one working LSP.")
	protectionColor   = must("rfc9863/2/protection-color", "The LSPs of a protection group have the same color.")
	disjointFlags     = must("rfc8800/5.1/same-flags", "The LSPs of a disjoint group have the same T, S, N and L flags.")
	bidirectionalPair = must("rfc9059/5.7/pair", "Of a bidirectional pair, one is the reverse LSP, their ends are opposite, and both or neither are co-routed.")
)

// maxMembers bounds the groups of one LSP, and the LSPs of one group, that are compared.
const maxMembers = 16

// membership is an LSP's place in a protection, disjoint or bidirectional group, as its PCC has reported it.
type membership struct {
	group         pcep.AssociationGroup
	protection    pcep.ProtectionTLV
	disjointness  pcep.DisjointnessTLVs
	bidirectional pcep.BidirectionalTLV
}

// groups holds the rules about what the LSPs of one PCC in one group have in common.
type groups struct{ turn }

// judgeReport takes a report that has been stored. A group that it leaves out stays (RFC 8697, section 6.3.1).
func (g groups) judgeReport(report *pcep.Report, l *lsp) {
	if report.LSP.Remove {
		g.leave(l, func(membership) bool { return true })
		return
	}
	for i := range report.Associations {
		a := &report.Associations[i]
		if a.Type != pcep.PathProtection && a.Type != pcep.Disjoint && !isRSVPPair(a.Type) {
			continue
		}
		next := membership{a.AssociationGroup, orZero(a.Protection), orZero(a.Disjointness), orZero(a.Bidirectional)}
		if !a.Remove && slices.Contains(l.groups, next) {
			continue
		}
		g.leave(l, func(m membership) bool {
			return m.group == a.AssociationGroup || a.Remove && a.ID == allGroups && m.group.Type == a.Type && m.group.Source == a.Source
		})
		if !a.Remove {
			g.join(l, next)
		}
	}
}

func (g groups) leave(l *lsp, leaves func(membership) bool) {
	for _, m := range l.groups {
		if !leaves(m) {
			continue
		}
		g.members[m.group] = slices.DeleteFunc(g.members[m.group], func(member *lsp) bool { return member == l })
		if len(g.members[m.group]) == 0 {
			delete(g.members, m.group)
		}
	}
	l.groups = slices.DeleteFunc(l.groups, leaves)
}

func (g groups) join(l *lsp, m membership) {
	members := g.members[m.group]
	for _, other := range members {
		theirs := other.groups[slices.IndexFunc(other.groups, func(theirs membership) bool { return theirs.group == m.group })]
		switch m.group.Type {
		case pcep.PathProtection:
			g.judgeProtection(l, other, m.protection, theirs.protection)
		case pcep.Disjoint:
			a, b := m.disjointness, theirs.disjointness
			g.check(a.Kind != b.Kind || a.Strict != b.Strict, disjointFlags, "in group %d, %.100q has other flags", m.group.ID, other.name)
		default:
			a, b := m.bidirectional, theirs.bidirectional
			g.check(a.Reverse == b.Reverse, bidirectionalPair, "its R flag is %t, as is that of %.100q", a.Reverse, other.name)
			g.check(a.CoRouted != b.CoRouted, bidirectionalPair, "its C flag is %t, unlike that of %.100q", a.CoRouted, other.name)
			g.check(g.differ(l.tunnel.Source, other.tunnel.Destination) || g.differ(l.tunnel.Destination, other.tunnel.Source),
				bidirectionalPair, "it does not lead back from the tail of %.100q to its head", other.name)
		}
	}
	if len(members) < maxMembers && len(l.groups) < maxMembers {
		g.members[m.group], l.groups = append(members, l), append(l.groups, m)
	}
}

func (g groups) judgeProtection(l, other *lsp, own, theirs pcep.ProtectionTLV) {
	const onePlusOne pcep.ProtectionType = 0x08 | 0x10
	a, b := l.tunnel, other.tunnel
	numbered := a.TunnelID != 0 && b.TunnelID != 0
	g.check(numbered && a.TunnelID != b.TunnelID || g.differ(a.Source, b.Source) || g.differ(a.Destination, b.Destination), protectionTunnel,
		"it is tunnel %d to %v, and %.100q is tunnel %d to %v", a.TunnelID, a.Destination, other.name, b.TunnelID, b.Destination)
	g.check(own.Type != 0 && theirs.Type != 0 && own.Type != theirs.Type, protectionType,
		"its type is %#x, and that of %.100q is %#x", uint8(own.Type), other.name, uint8(theirs.Type))
	g.check(own.Protecting == theirs.Protecting && (own.Type&onePlusOne != 0 || own.Type == pcep.OneToN && own.Protecting), protectionMembers,
		"%.100q has that role already", other.name)
	g.check(l.color != 0 && other.color != 0 && l.color != other.color, protectionColor,
		"its color is %d, and that of %.100q is %d", l.color, other.name, other.color)
}

// differ reports whether two addresses are surely not those of one node.
func (t turn) differ(a, b netip.Addr) bool {
	if a == b || !a.IsValid() || !b.IsValid() || a.IsUnspecified() || b.IsUnspecified() {
		return false
	}
	if t.Network != nil && t.Network.Topology.NodeAt(a) != nil && t.Network.Topology.NodeAt(b) != nil {
		return t.Network.Topology.NodeAt(a) != t.Network.Topology.NodeAt(b)
	}
	return a.Is4() == b.Is4()
}
