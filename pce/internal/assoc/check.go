package assoc

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// The most LSPs in one group. Those of a disjoint group are searched for together, so there are fewer.
const (
	maxMembers         = 1024
	maxDisjointMembers = 16
)

// The errors that only a PCE's groups give rise to.
const (
	errIncompatibleOF pcep.ErrorCode = 10<<8 | 32 // RFC 8800, section 5.3
	errTooManyMembers pcep.ErrorCode = 26<<8 | 2  // RFC 8697, section 6.4
	errTooManyGroups  pcep.ErrorCode = 26<<8 | 3  // RFC 8697, section 6.4
	errTunnelMismatch pcep.ErrorCode = 26<<8 | 15 // RFC 9059, section 5.7
)

// Fault is why an ASSOCIATION object is refused.
type Fault struct {
	Code   pcep.ErrorCode
	Reason string
}

func (f *Fault) Error() string { return f.Reason }

func fault(code pcep.ErrorCode, a *pcep.Association, format string, args ...any) *Fault {
	return &Fault{code, fmt.Sprintf("association %d of type %d: ", a.ID, a.Type) + fmt.Sprintf(format, args...)}
}

// CheckType returns the fault of an object whose type a session does not have, or nil.
// Juniper's association is read unannounced. So is an SR Policy association without
// SRPOLICY-CAPABILITY from a peer that lists its type, as the drafts before RFC 9862 had it.
func CheckType(local, peer *pcep.Open, a *pcep.Association) *Fault {
	switch {
	case a.Type == pcep.JuniperPolicyAssociation:
		return nil
	case !slices.Contains(local.AssociationTypes, a.Type):
		return fault(pcep.ErrUnsupportedAssociation, a, "the PCE does not support the type (RFC 8697, section 6.4)")
	case a.Type == pcep.SRPolicyAssociation && peer.SRPolicy == nil && !slices.Contains(peer.AssociationTypes, a.Type):
		return fault(pcep.ErrMissingPolicyCapability, a,
			"the peer's Open has no SRPOLICY-CAPABILITY (RFC 9862, section 5.1)")
	}
	return nil
}

// check returns why m cannot be in a group that has these members, which may include its LSP.
func check(m *Member, members []Member) *Fault {
	others := slices.DeleteFunc(slices.Clone(members), func(other Member) bool { return other.Is(&m.LSP) })
	a, most := &m.Association, maxMembers
	var f *Fault
	switch {
	case a.Type == pcep.SRPolicyAssociation:
		f = checkPolicy(m, others)
	case a.Type == pcep.Disjoint:
		f, most = checkDisjoint(a, others), maxDisjointMembers
	case a.Type == pcep.PathProtection:
		f = checkProtection(m, others)
	case a.Type.IsBidirectional():
		f = checkBidirectional(m, others)
	}
	if f == nil && len(others) >= most {
		return fault(errTooManyMembers, a, "it has %d LSPs already, which is the most", most)
	}
	return f
}

func checkPolicy(m *Member, others []Member) *Fault {
	a, p := &m.Association, m.Association.Policy
	switch {
	case p == nil || !p.Endpoint.IsValid():
		return fault(pcep.ErrMissingPolicyTLV, a, "it has no color and endpoint (RFC 9862, section 4.4)")
	case p.CandidatePath == nil:
		return fault(pcep.ErrMissingPolicyTLV, a, "it has no SRPOLICY-CPATH-ID (RFC 9862, section 4.5)")
	case a.ID != srpolicy.AssociationID || p.Color == 0:
		return fault(pcep.ErrPolicyMismatch, a, "its ID must be 1, and its color not 0 (RFC 9862, section 4.4)")
	}
	for i := range others {
		if other := &others[i]; SameValue(other.Association.Policy.CandidatePath, p.CandidatePath) {
			return fault(pcep.ErrCandidatePathMismatch, a,
				"PLSP-ID %d has the same candidate path identifier (RFC 9862, section 4.2)", other.ID)
		}
	}
	return nil
}

func checkDisjoint(a *pcep.Association, others []Member) *Fault {
	d := a.Disjointness
	switch {
	case d == nil:
		return fault(pcep.ErrMissingDisjointness, a, "it has no DISJOINTNESS-CONFIGURATION (RFC 8800, section 5.2)")
	case slices.ContainsFunc(a.Unknown, isOtherObjective):
		return fault(errIncompatibleOF, a, "its objective function is not one for disjointness (RFC 8800, section 5.3)")
	case len(others) == 0:
		return nil
	}
	if theirs := others[0].Association.Disjointness; theirs.Kind != d.Kind || theirs.Strict != d.Strict {
		return fault(pcep.ErrAssociationMismatch, a,
			"its other members have other T, S, N or L flags (RFC 8800, section 5.1)")
	}
	return nil
}

// isOtherObjective reports whether a TLV is an OF-List that begins with none of MSL, MSS and MSN.
func isOtherObjective(t pcep.TLV) bool {
	const tlvOFList, msl, msn = 4, 15, 17
	if t.Type != tlvOFList || len(t.Value) < 2 {
		return false
	}
	code := binary.BigEndian.Uint16(t.Value)
	return code < msl || code > msn
}

// The protection types of RFC 4872, section 14.1, beside pcep.OneToN.
const (
	unprotected              pcep.ProtectionType = 0x00
	fullRerouting            pcep.ProtectionType = 0x01
	rerouteWithoutExtra      pcep.ProtectionType = 0x02
	onePlusOneUnidirectional pcep.ProtectionType = 0x08
	onePlusOneBidirectional  pcep.ProtectionType = 0x10
)

var protectionTypes = []pcep.ProtectionType{
	unprotected, fullRerouting, rerouteWithoutExtra, pcep.OneToN, onePlusOneUnidirectional, onePlusOneBidirectional,
}

// checkProtection follows RFC 8745, section 4.5. An LSP without the TLV is a working one, of any protection type.
func checkProtection(m *Member, others []Member) *Fault {
	const source = " (RFC 8745, section 4.5)"
	a := &m.Association
	mine := cmp.Or(a.Protection, &pcep.ProtectionTLV{})
	if !slices.Contains(protectionTypes, mine.Type) {
		return fault(pcep.ErrProtectionType, a, "protection type %#x is unknown"+source, mine.Type)
	}
	for i := range others {
		other := &others[i]
		theirs := cmp.Or(other.Association.Protection, &pcep.ProtectionTLV{})
		typ := max(mine.Type, theirs.Type)
		isOnlyOne := typ >= onePlusOneUnidirectional || typ == pcep.OneToN && mine.Protecting
		switch {
		case !m.isParallelTo(&other.LSP) || !m.sameTunnel(&other.LSP):
			return fault(pcep.ErrProtectionEndPoints, a, "PLSP-ID %d has other ends or Tunnel ID"+source, other.ID)
		case a.Protection != nil && other.Association.Protection != nil && mine.Type != theirs.Type:
			return fault(pcep.ErrAssociationMismatch, a, "PLSP-ID %d has another protection type"+source, other.ID)
		case isOnlyOne && mine.Protecting == theirs.Protecting:
			return fault(pcep.ErrProtectionFull, a, "PLSP-ID %d has the same role"+source, other.ID)
		case m.Color != nil && other.Color != nil && *m.Color != *other.Color:
			return fault(pcep.ErrInconsistentColor, a, "PLSP-ID %d has another color (RFC 9863, section 2)", other.ID)
		}
	}
	return nil
}

// checkBidirectional follows RFC 9059, section 5.7. Each end of a pair may report
// both LSPs, and may call its own the forward one, as the figures of section 3 do.
func checkBidirectional(m *Member, others []Member) *Fault {
	const source = " (RFC 9059, section 5.7)"
	a := &m.Association
	if (a.Type == pcep.SRBidirectional) == (m.Dataplane == te.MPLSTE) {
		return fault(pcep.ErrBidirectionalSetupType, a, "the type is not for %v"+source, m.Dataplane)
	}
	mine := cmp.Or(a.Bidirectional, &pcep.BidirectionalTLV{})
	for i := range others {
		other := &others[i]
		theirs := cmp.Or(other.Association.Bidirectional, &pcep.BidirectionalTLV{})
		samePeer := m.Peer == other.Peer
		opposite := !m.source().differs(other.destination()) && !m.destination().differs(other.source())
		bothAtTheirHeads := m.isAtItsHead() && other.isAtItsHead()
		switch {
		case !opposite && (samePeer || !m.isParallelTo(&other.LSP)):
			return fault(pcep.ErrBidirectionalEndPoints, a, "an LSP of %s in it does not lead back"+source, other.Peer)
		case mine.Reverse == theirs.Reverse && (samePeer || mine.Reverse && bothAtTheirHeads):
			return fault(pcep.ErrBidirectionalDirection, a, "an LSP of %s in it has the same R flag"+source, other.Peer)
		case mine.CoRouted != theirs.CoRouted:
			return fault(pcep.ErrBidirectionalCoRouted, a, "an LSP of %s in it has another C flag"+source, other.Peer)
		case a.Type == pcep.SingleSidedBidirectional && samePeer && !m.sameTunnel(&other.LSP):
			return fault(errTunnelMismatch, a, "PLSP-ID %d has another Tunnel ID"+source, other.ID)
		}
	}
	return nil
}

// end is an end of an LSP, by its node or else by its address. Either may be unknown.
type end struct {
	node    *topologies.Node
	address netip.Addr
}

func (l *LSP) source() end      { return end{l.Head, l.Identifiers.Source} }
func (l *LSP) destination() end { return end{l.Tail, l.Identifiers.Destination} }

// differs reports whether two ends are known to be different.
func (e end) differs(other end) bool {
	if e.node != nil && other.node != nil {
		return e.node != other.node
	}
	return e.address.IsValid() && other.address.IsValid() && e.address != other.address
}

// isParallelTo reports whether two LSPs have the same ends, as far as those are known.
func (l *LSP) isParallelTo(other *LSP) bool {
	return !l.source().differs(other.source()) && !l.destination().differs(other.destination())
}

// isAtItsHead reports whether the peer that reports the LSP is its head-end.
func (l *LSP) isAtItsHead() bool { return l.Head != nil && l.Head.Name == l.Peer }

// sameTunnel reports whether two LSPs have one Tunnel ID, or either has no LSP-IDENTIFIERS to tell.
func (l *LSP) sameTunnel(other *LSP) bool {
	a, b := &l.Identifiers, &other.Identifiers
	return !a.Source.IsValid() || !b.Source.IsValid() || a.TunnelID == b.TunnelID
}
