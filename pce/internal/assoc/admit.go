package assoc

import (
	"slices"

	"github.com/pceplab/pceplab/pcep"
)

// maxGroups is the most groups that one LSP can be in.
const maxGroups = 16

// Membership is what came of the ASSOCIATION objects in an LSP's reports.
type Membership struct {
	Joined  []pcep.Association
	Refused []pcep.Association // kept so that a PCC which repeats an object is told only once
}

// Admit applies the objects of a report to an LSP's membership. unsupported
// returns the fault of an object whose type the session does not have. Admit
// returns the faults that are new.
func (t *Table) Admit(
	l LSP, m *Membership, message []pcep.Association, unsupported func(*pcep.Association) *Fault,
) (faults []*Fault) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range message {
		a, one := &message[i], message[i:i+1]
		fault := unsupported(a)
		switch {
		case fault != nil:
		case a.Remove:
			fault = t.checkRemoval(&l, m, a)
		default:
			fault = checkOwn(m.Joined, a, message)
			if fault == nil {
				fault = check(&Member{l, *a}, t.members[keyOf(l.Peer, a)])
			}
		}
		if fault == nil {
			m.Joined = After(m.Joined, one)
			m.Refused = slices.DeleteFunc(m.Refused, func(b pcep.Association) bool { return names(a, &b) })
			continue
		}
		if Changes(m.Refused, one) {
			faults = append(faults, fault)
		}
		if len(m.Refused) < maxGroups {
			m.Refused = After(m.Refused, one)
		}
	}
	t.set(&l, m.Joined)
	return faults
}

// checkRemoval follows RFC 8697, section 6.4.
func (t *Table) checkRemoval(l *LSP, m *Membership, a *pcep.Association) *Fault {
	isNamed := func(b pcep.Association) bool { return names(a, &b) }
	if a.ID == allIDs || t.members[keyOf(l.Peer, a)] != nil ||
		slices.ContainsFunc(m.Joined, isNamed) || slices.ContainsFunc(m.Refused, isNamed) {
		return nil
	}
	return fault(pcep.ErrUnknownAssociation, a, "the LSP leaves it, but it is unknown (RFC 8697, section 6.4)")
}

// checkOwn holds an object of a message against the groups that its LSP is in already.
func checkOwn(joined []pcep.Association, a *pcep.Association, message []pcep.Association) *Fault {
	others := 0
	for i := range joined {
		b := &joined[i]
		same := GroupOf(a) == GroupOf(b)
		if !same {
			others++
		}
		switch {
		case a.Type == pcep.SRPolicyAssociation && b.Type == a.Type:
			if f := checkOwnPolicy(a, b, message); f != nil {
				return f
			}
		case same:
		case a.Type.IsBidirectional() && b.Type.IsBidirectional() && !isRemoved(b, message):
			return fault(pcep.ErrBidirectionalGroup, a,
				"the LSP is in bidirectional group %d already (RFC 9059, section 5.7)", b.ID)
		case a.Protection != nil && b.Protection != nil && *a.Protection != *b.Protection && !isRemoved(b, message):
			return fault(pcep.ErrAssociationMismatch, a,
				"the LSP has another role or protection type in group %d (RFC 8745, section 4.5)", b.ID)
		}
	}
	if others >= maxGroups {
		return fault(errTooManyGroups, a, "an LSP can be in %d groups", maxGroups)
	}
	return nil
}

func isRemoved(group *pcep.Association, message []pcep.Association) bool {
	return slices.ContainsFunc(message, func(a pcep.Association) bool { return a.Remove && names(&a, group) })
}

// checkOwnPolicy holds an SR Policy association against the one that its LSP has.
func checkOwnPolicy(a, present *pcep.Association, message []pcep.Association) *Fault {
	isPresent := func(b pcep.Association) bool { return !b.Remove && GroupOf(&b) == GroupOf(present) }
	switch {
	case a.Policy == nil || a.Policy.CandidatePath == nil || !a.Policy.Endpoint.IsValid():
		return nil // checkPolicy says what is missing
	case GroupOf(a) != GroupOf(present) && slices.ContainsFunc(message, isPresent):
		return fault(pcep.ErrCannotJoin, a, "an LSP is in one SR Policy at most (RFC 9862, section 4)")
	case GroupOf(a) != GroupOf(present):
		return fault(pcep.ErrPolicyMismatch, a, "a candidate path cannot change its SR Policy (RFC 9862, section 4.1)")
	case !SameValue(a.Policy.CandidatePath, present.Policy.CandidatePath):
		return fault(pcep.ErrCandidatePathMismatch, a,
			"a candidate path cannot change its identifier (RFC 9862, section 4.2)")
	}
	return nil
}
