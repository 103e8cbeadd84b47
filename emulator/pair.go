package emulator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/te"
)

// pairing is a tunnel's place in a bidirectional group (RFC 9059). Replies to its probes enter a SID
// at the tail, whose route follows the partner, so that a meter need not know when the partner moves.
type pairing struct {
	group  string // "" for none
	turned te.SID // at the tail; zero if the tunnel has never been in a group
}

func (p plane) Pair(lsp, group string) {
	r := p.router
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	if group != "" || r.lsps[lsp] != nil {
		r.lspNamed(lsp).group = group
	}
}

// join moves the tunnel to a group, or for "" to none, and leads all replies that this affects.
func (t *tunnel) join(group string) error {
	groups, left := t.head.network.groups, t.pairing.group
	if left != group {
		t.pairing.group = group
		if groups[left] = slices.DeleteFunc(groups[left], func(other *tunnel) bool { return other == t }); len(groups[left]) == 0 {
			delete(groups, left)
		}
		if group != "" {
			groups[group] = append(groups[group], t)
		}
	}
	err := t.leadReplies()
	for _, other := range slices.Concat(groups[left], groups[group]) {
		if other.head == t.tail {
			err = errors.Join(err, other.leadReplies())
		}
	}
	return err
}

// partner returns the tunnel of the group that forwards in the opposite direction, or nil.
// Of several, it prefers one with the same path ID, and then the one that joined first.
func (t *tunnel) partner() (found *tunnel) {
	for _, other := range t.head.network.groups[t.pairing.group] {
		switch {
		case other.head != t.tail || other.tail != t.head || !sameSIDs(other.dataplane, t.dataplane) || !other.forwards():
		case other.list.ID == t.list.ID:
			return other
		case found == nil:
			found = other
		}
	}
	return found
}

// leadReplies sends replies over the partner, or without one over the tunnel's own links.
func (t *tunnel) leadReplies() error {
	if t.pairing.turned.IsZero() {
		return nil
	}
	segments := t.current.back
	if partner := t.partner(); partner != nil {
		segments = partner.current.forward
	} else if t.dataplane == te.SRv6 {
		segments = append(slices.Clip(segments), te.Segment{SID: t.head.node.Decap()})
	}
	if err := t.tail.ns.Apply(t.tail.bindingRoute(t.pairing.turned.Segment(), segments)); err != nil {
		return fmt.Errorf("route back from %s: %w", t.tail.node.Name, err)
	}
	return nil
}

// wayBack returns the segments that replies take if the tunnel has a route.
func (t *tunnel) wayBack(r route) []te.Segment {
	if t.pairing.turned.IsZero() {
		return r.back
	}
	return []te.Segment{t.pairing.turned.Segment()}
}
