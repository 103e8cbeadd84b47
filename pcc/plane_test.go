package pcc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// steeringRouter is a data plane that can steer.
type steeringRouter struct {
	*router
	plane *fakePlane
}

func (r steeringRouter) Forwarding() forwarding.Plane { return r.plane }

// fakePlane records the steerings of a router, whose lock guards it.
type fakePlane struct {
	router    *router
	steerings map[string]forwarding.Steering // each with the binding SID that it has
	pairs     map[string]string
	failed    string // the node that no valid list passes
	changed   func()
	refused   string // a path, as "abd", that cannot be programmed
}

// The binding labels of a fakePlane.
const (
	firstFreeLabel te.Label = 900
	nodeLabels     te.Label = 16000 // from here on they are invalid
)

func newFakePlane(r *router) *fakePlane {
	return &fakePlane{router: r, steerings: map[string]forwarding.Steering{}, pairs: map[string]string{}}
}

// pathName is a list's key in the router's paths: "gold", or "gold/2".
func pathName(list forwarding.List) string {
	if list.ID == 0 {
		return list.LSP
	}
	return fmt.Sprintf("%s/%d", list.LSP, list.ID)
}

func (p *fakePlane) Program(list forwarding.List, d te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	t := p.router.topology
	if p.refused != "" && p.refused == strings.Join(speaker.PathNames(t, t.Nodes[0], explicit), "") {
		return measure.Path{}, nil, errors.New("no free label")
	}
	return p.router.Program(pathName(list), d, explicit)
}

func (p *fakePlane) Remove(list forwarding.List) error { return p.router.Remove(pathName(list)) }

func (p *fakePlane) Steer(s forwarding.Steering) (te.SID, error) {
	p.router.mu.Lock()
	defer p.router.mu.Unlock()
	inUse := func(sid te.SID) bool {
		for name, other := range p.steerings {
			if name != s.Name && other.Binding == sid {
				return true
			}
		}
		return false
	}
	switch {
	case s.Binding.Label >= nodeLabels:
		return te.SID{}, forwarding.ErrInvalidBinding
	case inUse(s.Binding):
		return te.SID{}, forwarding.ErrBindingInUse
	}
	s.Binding = cmp.Or(s.Binding, p.steerings[s.Name].Binding, te.SID{Label: firstFreeLabel})
	for inUse(s.Binding) {
		s.Binding.Label++
	}
	p.steerings[s.Name] = s
	return s.Binding, nil
}

func (p *fakePlane) Unsteer(name string) error {
	p.router.mu.Lock()
	defer p.router.mu.Unlock()
	delete(p.steerings, name)
	return nil
}

func (*fakePlane) Bindings() *seglist.Bindings { return nil }

func (p *fakePlane) Valid(list forwarding.List) bool {
	p.router.mu.Lock()
	defer p.router.mu.Unlock()
	return !slices.Contains(p.router.paths[pathName(list)], p.failed)
}

func (p *fakePlane) Watch(changed func()) func() {
	p.router.mu.Lock()
	defer p.router.mu.Unlock()
	p.changed = changed
	return func() {}
}

func (p *fakePlane) Pair(lsp, group string) {
	p.router.mu.Lock()
	defer p.router.mu.Unlock()
	p.pairs[lsp] = group
}

// fail takes a node out of the network, or for "" none, and returns what the client then sends.
func (r *rig) fail(node string) []pcep.Message {
	r.mu.Lock()
	r.plane.failed = node
	changed := r.plane.changed
	r.mu.Unlock()
	changed()
	return r.received()
}

// expectSteerings checks where each binding SID takes packets, as "4321 abd*3 acd*1".
func (r *rig) expectSteerings(want ...string) {
	r.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	var got []string
	for _, s := range r.plane.steerings {
		w := words{s.Binding.String()}
		for _, share := range s.Shares {
			w.add(true, "%s*%d", strings.Join(r.paths[pathName(share.List)], ""), share.Weight)
		}
		got = append(got, strings.Join(w, " "))
	}
	slices.Sort(got)
	r.equal("steerings", got, want)
}

// modern is the Open of a PCE that knows SR Policies, groups and several segment lists.
func modern(open *pcep.Open) {
	open.AssociationTypes, open.Color = associationTypes, true
	open.SRPolicy, open.Multipath = &pcep.SRPolicyCapability{Stateless: true}, &pcep.MultipathCapability{Paths: 8, Weight: true}
}

var steered = setup{steers: true, open: modern}

// with returns the setup with further keys of the topology.
func (s setup) with(rest string) setup {
	s.rest = rest
	return s
}
