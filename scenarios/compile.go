package scenarios

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
)

// action is one step, as a call of the Go API.
type action = func(*Lab) error

// compiler checks steps against what the earlier ones will have done, so that
// bad input is refused before any lab is built.
type compiler struct {
	*inventory
	impairments map[lane]topologies.Impairment // those that steps have changed
}

func newCompiler(t *topologies.Topology) *compiler {
	return &compiler{newInventory(t), map[lane]topologies.Impairment{}}
}

func (c *compiler) step(s scenariofile.Step) (action, error) {
	entries, _ := s.At.Entries() // decoding the step has accepted them
	if len(entries) != 1 {
		return nil, s.At.Errorf("a step has one key, such as expect or impair, and this has %d; begin each step with a dash", len(entries))
	}
	run, err := c.action(s)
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
	case s.Impair != nil:
		return c.impair(s.Impair)
	case s.Fail != nil:
		link := Link(s.Fail.Link.Link...)
		_, err := link.lanes(c.topology)
		return func(l *Lab) error { return l.Fail(link, impair.Failure(s.Fail.Mode)) }, err
	case s.Restore != nil:
		link := Link(s.Restore.Link...)
		_, err := link.lanes(c.topology)
		return func(l *Lab) error { return l.Restore(link) }, err
	case s.Traffic != nil:
		_, err := c.loadable(s.Traffic.LSP.LSP)
		return func(l *Lab) error { return l.Traffic(s.Traffic.LSP.LSP, s.Traffic.Rate) }, err
	case !s.Create.IsZero():
		return c.create(s.Create)
	case !s.Update.IsZero():
		return c.update(s.Update)
	case s.Delete != nil:
		_, err := c.remove(s.Delete.LSP)
		return func(l *Lab) error { return l.Delete(s.Delete.LSP) }, err
	case !s.Request.IsZero():
		return c.request(s.Request)
	case s.Send != nil:
		return c.send(s.Send)
	}
	return func(l *Lab) error { return l.Restart(s.Restart.Speaker, s.Restart.Down) }, c.restartable(s.Restart.Speaker)
}

func (c *compiler) expect(n yamlfile.Node) (action, error) {
	pattern, options, err := c.pattern(n, "within", "count", "after")
	if err != nil {
		return nil, err
	}
	e := See(pattern)
	return func(l *Lab) error { return e.check(l) }, options.Decode(&e.options)
}

func (c *compiler) never(n yamlfile.Node) (action, error) {
	pattern, options, err := c.pattern(n, "for")
	if err != nil {
		return nil, err
	}
	var given scenariofile.Never
	if err := options.Decode(&given); err != nil {
		return nil, err
	}
	if given.For == 0 {
		return nil, n.Get("for").Errorf("watching for 0s could never fail")
	}
	return NeverSee(pattern, given.For).check, nil
}

// pattern splits a mapping into the event that it describes and the step's own keys.
func (c *compiler) pattern(n yamlfile.Node, own ...string) (Pattern, yamlfile.Node, error) {
	pattern, err := match.Decode(n.Without(own...), c.names(), own)
	var keys []string
	entries, _ := n.Without(own...).Entries() // a fault in them is in err
	for _, entry := range entries {
		keys = append(keys, entry.Key)
	}
	return Pattern{pattern}, n.Without(keys...), err
}

func (c *compiler) impair(given *scenariofile.Impair) (action, error) {
	link := LinkRef{given.Link.Link, given.Direction}
	lanes, err := link.lanes(c.topology)
	if err != nil {
		return nil, err
	}
	if given.ImpairmentChange == (topologies.ImpairmentChange{}) {
		return nil, errors.New("it changes nothing; give delay, jitter, loss, burst, rate, reorder, duplicate or corrupt")
	}
	for _, lane := range lanes {
		before, changed := c.impairments[lane]
		if !changed {
			before = lane.initial()
		}
		c.impairments[lane] = before.With(given.ImpairmentChange)
		if err := c.impairments[lane].Validate(); err != nil {
			return nil, err
		}
	}
	return func(l *Lab) error { return l.Impair(link, given.ImpairmentChange) }, nil
}

func (c *compiler) create(n yamlfile.Node) (action, error) {
	lsps, err := c.topology.DecodeLSPs(n)
	if err != nil {
		return nil, err
	}
	return func(l *Lab) error { return l.Create(lsps...) }, c.add(lsps)
}

func (c *compiler) update(n yamlfile.Node) (action, error) {
	name, ok := n.Lookup("lsp")
	if !ok {
		return nil, errors.New(`the key "lsp" is missing`)
	}
	lsp, err := c.lsp(name.Text())
	if err != nil {
		return nil, name.Errorf("%w", err)
	}
	if lsp, err = c.topology.DecodeUpdate(lsp, n.Without("lsp")); err != nil {
		return nil, err
	}
	return func(l *Lab) error { return l.Update(lsp) }, c.replace(lsp)
}

func (c *compiler) request(n yamlfile.Node) (action, error) {
	request, err := c.topology.DecodeRequest(n)
	if err == nil {
		_, err = c.embeddedPCC(request.From.Name)
	}
	return func(l *Lab) error { return l.Request(request) }, err
}

var hexFiller = regexp.MustCompile(`#.*|0[xX]|[\s:]+`)

func (c *compiler) send(given *scenariofile.Send) (action, error) {
	const longest = 1 << 20
	if len(given.Hex) > longest {
		return nil, fmt.Errorf("hex: %d characters are more than the limit of %d", len(given.Hex), longest)
	}
	digits := hexFiller.ReplaceAllString(given.Hex, "")
	data, err := hex.DecodeString(digits)
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		return nil, fmt.Errorf("hex: %q, after %d bytes, is not a hexadecimal digit", []rune(digits[strings.IndexByte(digits, byte(bad)):])[0], len(data))
	}
	if err != nil || len(data) == 0 {
		return nil, fmt.Errorf("hex: %d digits do not make one or more whole bytes", len(digits))
	}
	_, _, err = c.connection(given.From, given.To)
	return func(l *Lab) error { return l.Send(given.From, given.To, data) }, err
}
