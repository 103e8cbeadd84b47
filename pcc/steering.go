package pcc

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// steeringKey says what a steering stands for. At most one of its parts is set,
// and the zero key is that of an LSP which needs no steering.
type steeringKey struct {
	color    te.Color // with endpoint, an SR Policy (RFC 9256, section 2.1)
	endpoint netip.Addr

	protection pcep.AssociationGroup // a path protection group (RFC 8745)
	lsp        pcep.PLSPID           // one LSP, which has a binding SID or several segment lists
}

// steeringKey returns the steering that an LSP with these parameters is a member of.
func (l *lsp) steeringKey(p *parameters) steeringKey {
	switch protection := p.group(pcep.PathProtection); {
	case l.isCandidate(p):
		return steeringKey{color: p.candidate.Color, endpoint: p.candidate.Endpoint}
	case protection != nil:
		return steeringKey{protection: protection.AssociationGroup}
	case p.binding != bindingWish{} || p.routes.areLists():
		return steeringKey{lsp: l.id}
	}
	return steeringKey{}
}

// steering is one way into the network, behind which one of its LSPs forwards.
type steering struct {
	key      steeringKey
	name     string // in the data plane
	tunnelID uint16 // that of its first member

	members []*lsp // the best first
	active  *lsp   // nil if no member is valid
	binding te.SID
	failed  bool // the data plane did not take it
}

// selects reports whether its LSPs compete, and so are reported as active, up or down.
func (s *steering) selects() bool { return s != nil && s.key.lsp == 0 }

// compareCandidates puts the better of two LSPs first (RFC 9256, section 2.9).
// A working LSP beats its protection, unless they are candidate paths of different preference.
func compareCandidates(a, b *lsp) int {
	var x, y srpolicy.CandidatePath
	if a.isCandidate(&a.parameters) {
		x, y = a.candidate, b.candidate
	}
	return cmp.Or(
		cmp.Compare(y.Preference, x.Preference),
		cmp.Compare(oneIf(a.isProtecting()), oneIf(b.isProtecting())),
		cmp.Compare(y.ID.Origin, x.ID.Origin),
		cmp.Compare(x.ID.ASN, y.ID.ASN),
		x.ID.Originator.Compare(y.ID.Originator),
		cmp.Compare(y.ID.Discriminator, x.ID.Discriminator),
		cmp.Compare(a.id, b.id),
	)
}

// wantedBinding returns the binding SID that the members ask for: that of the
// active one, else the present one if any has it, else the best one's. With
// none, the steering keeps what it has (RFC 9256, section 6.2).
func (s *steering) wantedBinding() te.SID {
	if s.active != nil && !s.active.binding.sid.IsZero() {
		return s.active.binding.sid
	}
	var best te.SID
	for _, l := range s.members {
		if sid := l.binding.sid; !sid.IsZero() && sid == s.binding {
			return sid
		}
		best = cmp.Or(best, l.binding.sid)
	}
	return best
}

// steeringSet holds a head-end's steerings, and keeps the data plane in line with them.
type steeringSet struct {
	*core
	byKey    map[steeringKey]*steering
	lastName uint64
	affected []*lsp // the members of each steering that was evaluated, until they are announced
}

// place moves an LSP to the steering of its present parameters, and evaluates what that changes.
func (set *steeringSet) place(l *lsp) {
	key := l.steeringKey(&l.parameters)
	if old := l.steering; old != nil && old.key != key {
		set.leave(l, l.binding.sid)
	}
	if key == (steeringKey{}) {
		return
	}
	if l.steering == nil {
		if set.byKey[key] == nil {
			set.lastName++
			set.byKey[key] = &steering{key: key, name: fmt.Sprint("steering ", set.lastName), tunnelID: uint16(l.id)}
		}
		l.steering = set.byKey[key]
		l.steering.members = append(l.steering.members, l)
	}
	set.choose(l.steering)
	set.steer(l.steering)
}

// leave takes an LSP out of its steering, if it has one. The next best takes
// over, and keeps the binding SID unless that is the one which the LSP takes along.
func (set *steeringSet) leave(l *lsp, takenAlong te.SID) {
	s := l.steering
	if s == nil {
		return
	}
	l.steering = nil
	s.members = slices.DeleteFunc(s.members, func(member *lsp) bool { return member == l })
	if len(s.members) == 0 {
		delete(set.byKey, s.key)
		_ = set.plane.Unsteer(s.name) // no LSP is left that could report a failure
		return
	}
	set.choose(s)
	set.releaseBinding(s, takenAlong)
	set.steer(s)
}

// reevaluate follows a change in the validity of a steering's segment lists. s may be nil.
func (set *steeringSet) reevaluate(s *steering) {
	if s != nil && set.choose(s) {
		set.steer(s)
	}
}

func (set *steeringSet) reevaluateAll() {
	byName := func(a, b *steering) int { return cmp.Compare(a.name, b.name) }
	for _, s := range slices.SortedFunc(maps.Values(set.byKey), byName) {
		set.reevaluate(s)
	}
}

// choose selects the best valid member, and reports whether other lists carry the flows than before.
func (set *steeringSet) choose(s *steering) (changed bool) {
	slices.SortFunc(s.members, compareCandidates)
	s.active = nil
	for _, l := range s.members {
		// An LSP with one path that competes with no other forwards whatever its state.
		unconditional := !s.selects() && !l.routes.areLists()
		l.valid = false
		for _, list := range l.lists {
			list.valid = unconditional || list.weight > 0 && !list.dead && set.plane.Valid(list.name())
			l.valid = l.valid || list.valid
		}
		if s.active == nil && l.valid && (l.admission == nil || !s.selects()) {
			s.active = l
		}
		for _, list := range l.lists {
			carries := list.valid && s.active == l
			changed = changed || carries != list.carrying
			list.carrying = carries
		}
	}
	set.affected = append(set.affected, s.members...)
	return changed
}

// steer gives the flows to the lists that were chosen.
func (set *steeringSet) steer(s *steering) {
	first := s.members[0]
	wanted := forwarding.Steering{Name: s.name, Dataplane: first.dataplane, Tail: first.tail}
	wanted.Binding = s.wantedBinding()
	for _, l := range s.members {
		wanted.Members = append(wanted.Members, l.name)
		for _, list := range l.lists {
			if list.carrying {
				wanted.Shares = append(wanted.Shares, forwarding.Share{List: list.name(), Weight: list.weight})
			}
		}
	}
	binding, err := set.plane.Steer(wanted)
	if errors.Is(err, forwarding.ErrBindingInUse) {
		// Something else took the value while its candidate path was not active.
		reason := fmt.Sprintf("binding SID %v: %v", wanted.Binding, err)
		set.emit(events.Event{LSP: cmp.Or(s.active, first).name, Body: events.Refusal{Reason: reason}})
		wanted.Binding = te.SID{}
		binding, err = set.plane.Steer(wanted)
	}
	s.failed = err != nil
	if err == nil {
		s.binding = binding
	}
}

// takeAffected returns the LSPs whose state may have changed since the last call.
func (set *steeringSet) takeAffected() []*lsp {
	affected := set.affected
	set.affected = nil
	return affected
}
