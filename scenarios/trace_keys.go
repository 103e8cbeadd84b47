package scenarios

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/scenarios/internal/packets"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// How long a trace sends packets by default: until one is delivered, or to see that none is.
const (
	defaultTraceTime = 10 * time.Second
	defaultLossTime  = 2 * time.Second
	maxTraceTime     = 10 * time.Minute
)

// defaultFlows tell a share to within about eight percentage points.
const defaultFlows = 1000

func newTraceStep(s *scope, given *scenariofile.Trace) (step traceStep, err error) {
	step.lsp, step.color, step.binding = given.LSP, given.Color, *cmp.Or(given.BindingSID, new(te.SID))
	step.InLSP, step.Path = given.LSP != "" || given.Color != 0 || given.BindingSID != nil, given.Path
	step.Delivered, step.Within = *cmp.Or(given.Delivered, new(true)), defaultTraceTime
	if !step.Delivered {
		step.Within = defaultLossTime
	}
	if step.Within = *cmp.Or(given.Within, &step.Within); step.Within > maxTraceTime {
		return step, given.At.Get("within").Errorf("%v is more than the limit of %v", step.Within, maxTraceTime)
	}
	if err := checkWayIn(given); err != nil {
		return step, err
	}
	if err := step.findEnds(s, given); err != nil {
		return step, err
	}
	return step, cmp.Or(step.checkPath(s, step.Path, given.At.Get("path")), step.setShares(s, given))
}

func checkWayIn(given *scenariofile.Trace) error {
	switch sid := given.BindingSID; {
	case given.LSP != "" && (given.Color != 0 || sid != nil), given.Color != 0 && sid != nil:
		return errors.New("give only one of lsp, color and binding-sid")
	case sid != nil && !sid.Address.IsValid() && sid.Label < te.MinLabel:
		return given.At.Get("binding-sid").Errorf("%v is a reserved label; use %d to %d", sid, te.MinLabel, te.MaxLabel)
	}
	return nil
}

func (t *traceStep) findEnds(s *scope, given *scenariofile.Trace) (err error) {
	switch {
	case t.lsp != "" && given.From+given.To == "":
		if lsp, err := s.lsps.Get(t.lsp); err == nil {
			t.from, t.to = lsp.From, lsp.To
		}
		return s.checkCarrier(t.lsp)
	case t.lsp != "" || given.From == "" || given.To == "" && t.binding.IsZero():
		return errors.New("give either lsp, or from and to")
	case given.From == given.To:
		return given.At.Get("to").Errorf("%q is also where the packets begin", given.To)
	}
	if t.from, err = s.topology.Node(given.From); err != nil {
		return given.At.Get("from").Errorf("%w", err)
	}
	if given.To == "" {
		return t.findBoundTail(s, given.At.Get("binding-sid"))
	}
	if t.to, err = s.topology.Node(given.To); err != nil {
		return given.At.Get("to").Errorf("%w", err)
	}
	if t.color != 0 && !s.lsps.Open() && s.defined(t.isCandidate) == nil {
		return given.At.Get("color").Errorf("no LSP from %s to %s has the color %d", t.from.Name, t.to.Name, t.color)
	}
	return nil
}

func (t *traceStep) isCandidate(lsp topologies.LSP) bool {
	return lsp.From == t.from && lsp.To == t.to && lsp.Color == t.color
}

func (t *traceStep) findBoundTail(s *scope, at yamlfile.Node) error {
	bound := s.defined(func(lsp topologies.LSP) bool { return lsp.From == t.from && lsp.BindingSID == t.binding })
	if bound == nil {
		return at.Errorf("no LSP of %s is given %v; say with to where it leads", t.from.Name, t.binding)
	}
	t.to = bound[0].To
	return nil
}

// checkPath refuses a path that no packet could have.
func (t *traceStep) checkPath(s *scope, path []string, at yamlfile.Node) error {
	for i, name := range path {
		if _, err := s.topology.Node(name); err != nil {
			return at.Item(i).Errorf("%w", err)
		}
	}
	switch last := len(path) - 1; {
	case path == nil:
	case last < 0:
		return at.Errorf("it is empty; a path begins with the node that sends the packets")
	case t.from != nil && path[0] != t.from.Name:
		return at.Errorf("it begins at %q, but the packets begin at %q", path[0], t.from.Name)
	case t.to != nil && t.Delivered && path[last] != t.to.Name:
		return at.Errorf("it ends at %q, but the packets are delivered at %q", path[last], t.to.Name)
	}
	return nil
}

func (t *traceStep) setShares(s *scope, given *scenariofile.Trace) error {
	at := given.At.Get("shares")
	switch {
	case given.Shares == nil && given.Flows != 0:
		return given.At.Get("flows").Errorf("it counts the flows of shares; give those too")
	case given.Shares == nil:
		return nil
	case len(given.Shares) == 0:
		return at.Errorf("it is empty; list each path that the flows take")
	case given.Path != nil || !t.Delivered:
		return at.Errorf("it lists the paths of flows that are delivered; leave out path and delivered")
	}
	for _, share := range given.Shares {
		if err := t.checkPath(s, share.Path, share.At.Get("path")); err != nil {
			return err
		}
		if slices.ContainsFunc(t.Shares, func(other packets.Share) bool { return slices.Equal(other.Path, share.Path) }) {
			return share.At.Get("path").Errorf("it is listed twice; add up the weights")
		}
		t.Shares = append(t.Shares, packets.Share{Path: share.Path, Weight: cmp.Or(share.Weight, 1)})
	}
	t.Flows = cmp.Or(given.Flows, defaultFlows)
	if i := t.Shares.Unnoticed(t.Flows); i >= 0 {
		return at.Item(i).Errorf("its share of %d flows is too small to tell from none; give more flows", t.Flows)
	}
	return nil
}
