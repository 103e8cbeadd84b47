package scenarios

import (
	"errors"

	"github.com/pceplab/pceplab/internal/encode"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/netstep"
	"github.com/pceplab/pceplab/scenarios/internal/inventory"
	"github.com/pceplab/pceplab/scenarios/internal/needs"
	"github.com/pceplab/pceplab/topologies"
)

// action is one step, as a call of the Go API.
type action = func(*Lab) error

// compiler checks steps against what the earlier ones will have done, so that
// bad input is refused before any lab is built.
type compiler struct {
	*scope
	network dryRun
	needs   needs.Needs

	measured map[measurement]bool // by any definition so far
	warnings []string

	// refusable names the LSPs that the previous step had a PCE create. Only the run
	// can tell whether they are refused, so once another step has passed, their names count as free.
	refusable []string
}

func newCompiler(s *scope) *compiler {
	c := &compiler{
		scope: s, network: dryRun{s, map[lane]topologies.Impairment{}},
		needs: needs.Needs{Topology: s.topology, Roster: s.roster}, measured: map[measurement]bool{},
	}
	c.noteMeasured(s.topology.LSPs...)
	return c
}

func (c *compiler) step(s scenariofile.Step) (action, error) {
	entries, _ := s.At.Entries() // decoding the step has accepted them
	if len(entries) != 1 {
		return nil, s.At.Errorf("a step has one key, such as expect or impair, and this has %d; begin each step with a dash", len(entries))
	}
	refusable := c.refusable
	c.refusable = nil
	run, err := c.action(s)
	for _, name := range refusable {
		c.lsps.Doubt(name)
	}
	if _, placed := errors.AsType[*yamlfile.Error](err); err != nil && !placed {
		err = entries[0].Value.Errorf("%w", err)
	}
	return run, err
}

func (c *compiler) action(s scenariofile.Step) (action, error) {
	switch {
	case !s.Expect.IsZero():
		return c.expect(s.Expect)
	case !s.Never.IsZero():
		return c.never(s.Never)
	case s.Wait != nil:
		return func(l *Lab) error { return l.Wait(*s.Wait) }, nil
	case !s.Create.IsZero():
		return c.create(s.Create)
	case !s.Update.IsZero():
		return c.update(s.Update)
	case s.Delete != nil:
		return c.delete(s.Delete.LSP)
	case s.Delegate != nil:
		_, _, err := c.checkDelegate(s.Delegate.LSP.LSP, s.Delegate.To)
		return func(l *Lab) error { return l.Delegate(s.Delegate.LSP.LSP, s.Delegate.To) }, err
	case s.Revoke != nil:
		_, _, err := c.checkDelegate(s.Revoke.LSP, "")
		return func(l *Lab) error { return l.Revoke(s.Revoke.LSP) }, err
	case s.Return != nil:
		_, err := c.checkReturn(s.Return.LSP)
		return func(l *Lab) error { return l.Return(s.Return.LSP) }, err
	case !s.Request.IsZero():
		return c.request(s.Request)
	case s.Send != nil:
		return c.send(s.Send)
	case s.Stop != nil:
		return c.stop(s.Stop.Speaker)
	case s.Restart != nil:
		return c.restart(s.Restart)
	case s.Run != nil:
		c.lsps.AllowForeign()
		step, err := newRunStep(c.scope, s.Run)
		return step.take, err
	case s.Trace != nil:
		step, err := newTraceStep(c.scope, s.Trace)
		return step.take, err
	}
	// What is left acts on the network, and netstep refuses a step that is unknown there too.
	return func(l *Lab) error { return netstep.Take(l, Link, s) }, netstep.Take(c.network, Link, s)
}

func (c *compiler) create(n yamlfile.Node) (action, error) {
	lsps, err := c.topology.DecodeLSPs(n)
	if err != nil {
		return nil, err
	}
	if err := c.checkCreate(lsps); err != nil {
		return nil, err
	}
	c.needs.Created = append(c.needs.Created, lsps...)
	c.noteMeasured(lsps...)
	for _, lsp := range lsps {
		c.lsps.Add(lsp)
		if lsp.Initiator == topologies.ByPCE {
			c.refusable = append(c.refusable, lsp.Name)
		}
	}
	return func(l *Lab) error {
		err := l.Create(lsps...)
		if errors.Is(err, inventory.ErrExists) {
			return l.failStep("create", namesOf(lsps), err) // the scenario counted on a refusal that did not come
		}
		return err
	}, nil
}

func (c *compiler) update(n yamlfile.Node) (action, error) {
	name, ok := n.Lookup("lsp")
	if !ok {
		return nil, errors.New(`the key "lsp" is missing`)
	}
	updated := func(s *scope) (topologies.LSP, error) {
		lsp, err := s.lsps.Get(name.Text())
		if err != nil {
			return lsp, name.Errorf("%w", err)
		}
		return s.topology.DecodeUpdate(lsp, n.Without("lsp"))
	}
	lsp, err := updated(c.scope)
	if err != nil {
		return nil, err
	}
	if _, err := c.checkUpdate(lsp); err != nil {
		return nil, err
	}
	c.lsps.Update(lsp)
	c.noteMeasured(lsp)
	c.needs.Updated = append(c.needs.Updated, lsp)
	return func(l *Lab) error {
		// The keys apply to the definition in force, which is another one if an earlier update was refused.
		lsp, err := updated(l.scope)
		if err != nil {
			return l.failStep("update", name.Text(), err)
		}
		return l.Update(lsp)
	}, nil
}

func (c *compiler) delete(name string) (action, error) {
	if _, err := c.checkDelete(name); err != nil {
		return nil, err
	}
	c.lsps.Delete(name)
	return func(l *Lab) error { return l.Delete(name) }, nil
}

func (c *compiler) stop(name string) (action, error) {
	speaker, err := c.checkStop(name)
	if err != nil {
		return nil, err
	}
	c.stopped[speaker] = true
	return func(l *Lab) error { return l.Stop(name) }, nil
}

func (c *compiler) restart(given *scenariofile.Restart) (action, error) {
	speaker, err := c.roster.Restartable(given.Speaker)
	if err != nil {
		return nil, err
	}
	c.forget(speaker)
	delete(c.stopped, speaker)
	return func(l *Lab) error { return l.Restart(given.Speaker, given.Down) }, nil
}

func (c *compiler) request(n yamlfile.Node) (action, error) {
	request, err := c.topology.DecodeRequest(n)
	if err != nil {
		return nil, err
	}
	c.needs.Requests = append(c.needs.Requests, request)
	return func(l *Lab) error { return l.Request(request) }, c.checkRequest(request)
}

func (c *compiler) send(given *scenariofile.Send) (action, error) {
	by, _, err := c.checkSend(given.From, given.To)
	if err != nil {
		return nil, err
	}
	c.lsps.AllowForeign()
	c.needs.Named = append(c.needs.Named, given.From, given.To)
	data, err := encode.New(by.Codec).Send(&given.Bytes)
	return func(l *Lab) error { return l.Send(given.From, given.To, data) }, err
}
