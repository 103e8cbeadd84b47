package scenarios

import (
	"cmp"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/scenarios/internal/message"
)

// This file compiles the steps expect and never.

func (c *compiler) expect(n yamlfile.Node) (action, error) {
	own := []string{"within", "count", "after"}
	if isAboutMessages(n) {
		return c.expectMessages(n, own)
	}
	pattern, err := c.pattern(n, own)
	if err != nil {
		return nil, err
	}
	c.warnIfFutile(n, pattern, false)
	e := See(pattern)
	e.fromFile = true
	return func(l *Lab) error { return e.check(l) }, only(n, own).Decode(&e.options)
}

func (c *compiler) expectMessages(n yamlfile.Node, own []string) (action, error) {
	pattern, err := c.messages(n, own)
	if err != nil {
		return nil, err
	}
	options := scenariofile.Expect{Within: defaultWithin, Count: 1}
	if pattern.Gap != nil {
		options.Count = 2
	}
	if err := only(n, own).Decode(&options); err != nil {
		return nil, err
	}
	if pattern.Gap != nil && options.Count < 2 {
		return nil, n.Get("count").Errorf("a gap lies between two messages, so give at least 2")
	}
	return checkMessages(pattern, func(check messageCheck) error { return check.expect(options) }), nil
}

func (c *compiler) never(n yamlfile.Node) (action, error) {
	own := []string{"for", "allow-empty"}
	var given scenariofile.Never
	badSpan := only(n, own).Decode(&given)
	if badSpan == nil && given.For == 0 {
		badSpan = n.Get("for").Errorf("watching for 0s could never fail")
	}
	if !isAboutMessages(n) {
		pattern, err := c.pattern(n, own)
		p := NeverSee(pattern, given.For)
		if given.AllowEmpty {
			p.AllowEmpty()
		} else if err == nil {
			c.warnIfFutile(n, pattern, true)
		}
		return p.check, cmp.Or(err, badSpan)
	}
	pattern, err := c.messages(n, own)
	if err == nil && badSpan == nil && pattern.Gap != nil && pattern.Gap.Min >= given.For {
		err = n.Get("for").Errorf("no gap of %v fits into %v, so the step could never fail", pattern.Gap.Min, given.For)
	}
	return checkMessages(pattern, func(check messageCheck) error { return check.never(given) }), cmp.Or(err, badSpan)
}

func checkMessages(pattern *message.Pattern, take func(messageCheck) error) action {
	return func(l *Lab) error {
		check, err := newMessageCheck(l, pattern)
		if err != nil {
			return err
		}
		return take(check)
	}
}

// isAboutMessages goes by the key event too, since a deviation has a field named message.
func isAboutMessages(n yamlfile.Node) bool {
	_, hasEvent := n.Lookup("event")
	_, hasMessage := n.Lookup("message")
	return hasMessage && !hasEvent
}

// only returns a mapping without any key but these.
func only(n yamlfile.Node, keys []string) yamlfile.Node {
	var others []string
	entries, _ := n.Without(keys...).Entries() // decoding the rest finds any fault in them
	for _, entry := range entries {
		others = append(others, entry.Key)
	}
	return n.Without(others...)
}

// pattern reads the events that a step describes, apart from its own keys.
func (c *compiler) pattern(n yamlfile.Node, own []string) (Pattern, error) {
	pattern, err := match.Decode(n.Without(own...), c.names, own)
	c.needs.Checks = append(c.needs.Checks, pattern)
	return Pattern{pattern}, err
}

// messages reads the messages that a step describes, apart from its own keys.
func (c *compiler) messages(n yamlfile.Node, own []string) (*message.Pattern, error) {
	pattern, err := message.Decode(n.Without(own...), c.names, c.roster.Codecs)
	if err != nil {
		return nil, err
	}
	c.needs.Named = append(c.needs.Named, pattern.From, pattern.To)
	if pattern.Type == pcep.TypeKeepalive.String() {
		c.needs.Timed = append(c.needs.Timed, pattern.From)
	}
	return pattern, nil
}
