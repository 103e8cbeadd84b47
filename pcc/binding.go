package pcc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// bindingWish is the binding SID that an LSP was asked to have. The zero value asks for none.
type bindingWish struct {
	sid    te.SID
	chosen bool // the head-end is to choose one
}

// bindingSID returns the binding SID that an LSP reports: the one that it was given, or else that of its steering.
func (l *lsp) bindingSID() te.SID {
	if l.steering != nil && (l.binding.chosen || l.isCandidate(&l.parameters)) {
		return cmp.Or(l.binding.sid, l.steering.binding)
	}
	return l.binding.sid
}

// requestedBinding returns what an LSP is to have after a PCE's TE-PATH-BINDING
// TLVs, or the error that refuses them (RFC 9604, section 5).
func requestedBinding(l *lsp, tlvs []pcep.Binding) (bindingWish, pcep.ErrorCode) {
	wish, present := l.binding, l.bindingSID()
	var asked *pcep.Binding
	withdrawn := false
	for i := range tlvs {
		switch tlv := &tlvs[i]; {
		case tlv.Remove && (tlv.SID.IsZero() || tlv.SID != present):
			return wish, pcep.ErrCannotRemoveBinding
		case tlv.Remove:
			wish, withdrawn = bindingWish{}, true
		case asked == nil || asked.SID.IsZero():
			asked = tlv
		case tlv.SID == asked.SID && tlv.Type != asked.Type && !tlv.Early && !asked.Early:
			return wish, pcep.ErrInconsistentBindings
		case tlv.SID != asked.SID && !tlv.SID.IsZero():
			return wish, pcep.ErrBindingUnavailable // an LSP has one
		}
	}
	if asked == nil && withdrawn && l.binding.sid.IsZero() && l.isCandidate(&l.parameters) {
		return wish, pcep.ErrCannotRemoveBinding // it is the policy's, which always has one
	}
	if asked == nil {
		return wish, 0
	}
	fits := (asked.Type >= pcep.BindingSRv6) == (l.dataplane == te.SRv6)
	switch {
	case asked.SID.IsZero() && !fits:
		return wish, pcep.ErrNoNewBinding
	case asked.SID.IsZero():
		wish.chosen = wish.sid.IsZero()
	case !fits:
		return wish, pcep.ErrInvalidBinding
	case asked.SID != present: // a PCE that sends back the policy's value does not make it this LSP's own
		wish = bindingWish{sid: asked.SID}
	}
	return wish, 0
}

// errNoBinding says that the node has no binding SID to give.
var errNoBinding = errors.New("no binding SID is available")

// checkBinding finds out whether an LSP can have the binding SID of its next
// parameters, also if it will not be the one that forwards.
func (set *steeringSet) checkBinding(l *lsp, next *parameters) error {
	key, sid := l.steeringKey(next), next.binding.sid
	if next.binding == (bindingWish{}) || next.binding == l.binding && l.steering != nil && l.steering.key == key {
		return nil
	}
	reserves := func(member *lsp) bool { return member != l && member.binding.sid == sid }
	for _, s := range set.byKey {
		reserved := slices.ContainsFunc(s.members, reserves)
		switch {
		case sid.IsZero() || s.binding != sid && !reserved:
		case s.key == key || s == l.steering && l.binding.sid == sid && !reserved: // it has it, or takes it along
			return nil
		default:
			return fmt.Errorf("binding SID %v: %w", sid, forwarding.ErrBindingInUse)
		}
	}
	const trial = "trial"
	got, err := set.plane.Steer(forwarding.Steering{Name: trial, Dataplane: l.dataplane, Tail: l.tail, Binding: sid})
	if err == nil {
		err = set.plane.Unsteer(trial)
	}
	switch {
	case sid.IsZero() && (err != nil || got.IsZero()):
		return errors.Join(errNoBinding, err)
	case err != nil && !errors.Is(err, forwarding.ErrInvalidBinding):
		return fmt.Errorf("%w: %w", forwarding.ErrBindingInUse, err)
	}
	return err
}

// releaseBinding frees the value that an LSP was given and has lost, unless another
// member of its steering asks for one. The steering then gets a value of the node's choice.
func (set *steeringSet) releaseBinding(s *steering, lost te.SID) {
	if s != nil && !lost.IsZero() && s.binding == lost && s.wantedBinding().IsZero() {
		s.failed = set.plane.Unsteer(s.name) != nil
		s.binding = te.SID{}
	}
}

// bindingError returns the error that tells a PCE why its binding SID was refused, or 0 if err is about something else.
func bindingError(err error) pcep.ErrorCode {
	switch {
	case errors.Is(err, errNoBinding):
		return pcep.ErrNoNewBinding
	case errors.Is(err, forwarding.ErrInvalidBinding):
		return pcep.ErrInvalidBinding
	case errors.Is(err, forwarding.ErrBindingInUse):
		return pcep.ErrBindingUnavailable
	}
	return 0
}
