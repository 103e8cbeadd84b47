// Package message selects PCEP messages by their objects and fields. It learns
// those from package layout, so they are named as `decode` prints them.
package message

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/internal/encode"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// Pattern describes messages. It never changes once it is decoded.
type Pattern struct {
	Type     string // as decode prints it
	From, To string // empty for any
	LSPs     []string
	Gap      *scenariofile.Gap
	Measured *Measured // nil if it tests no measured value and no state

	// A group holds the terms that one and the same object must meet.
	groups [][]term
	// alone are the terms about the common header, and about what is absent.
	alone []term
	texts []string
}

type term struct {
	key string
	path
	condition
}

// Decode reads a check's keys, apart from the step's own. codecs are those that the speakers use.
func Decode(n yamlfile.Node, names match.Names, codecs []*pcep.Codec) (*Pattern, error) {
	var given scenariofile.Message
	if err := n.Decode(&given); err != nil {
		return nil, err
	}
	p := &Pattern{Type: tree.Invalid, From: given.From, To: given.To, Gap: given.Gap}
	if !strings.EqualFold(given.Message, tree.Invalid) {
		typ, err := encode.ParseType(given.Message)
		if err != nil {
			return nil, n.Get("message").Errorf("%w", err)
		}
		p.Type = typ.String()
	}
	if err := cmp.Or(p.checkEnds(n, names), p.checkGap(n.Get("gap")), p.decodeLSPs(n, names)); err != nil {
		return nil, err
	}
	var objects []*layout.Layout
	for _, codec := range codecs {
		objects = slices.AppendSeq(objects, maps.Values(layout.Objects(codec)))
	}
	var measured Measured
	for _, field := range given.Fields {
		t := term{key: field.Name}
		var err error
		if t.path, err = parsePath(field.Name, objects); err != nil {
			return nil, field.Key.Errorf("%w", err)
		}
		if t.condition, err = (conditionReader{t.fields}).condition(field.Value); err != nil {
			return nil, err
		}
		p.add(t)
		measured.translate(&t, field.Value)
	}
	p.Measured = measured.narrow(p, names)
	return p, nil
}

func (p *Pattern) checkEnds(n yamlfile.Node, names match.Names) error {
	for _, end := range [][2]string{{"from", p.From}, {"to", p.To}} {
		key, name := end[0], end[1]
		if name == topofile.NMSName {
			return n.Get(key).Errorf("the NMS does not speak PCEP")
		}
		if err := names.CheckSpeaker(name); err != nil && name != "" && name != topofile.WholePCE {
			return n.Get(key).Errorf("%w", err)
		}
	}
	if slices.Contains(names.Nodes, p.From) && slices.Contains(names.Nodes, p.To) {
		return n.Get("to").Errorf("%s has a session only with its PCE, not with %s", p.From, p.To)
	}
	return nil
}

func (p *Pattern) checkGap(at yamlfile.Node) error {
	switch gap := p.Gap; {
	case gap == nil:
	case gap.Min == 0 && gap.Max == 0:
		return at.Errorf("give min, max or both, above 0s")
	case gap.Max != 0 && gap.Min > gap.Max:
		return at.Errorf("the least, %v, is above the most, %v", gap.Min, gap.Max)
	}
	return nil
}

func (p *Pattern) decodeLSPs(n yamlfile.Node, names match.Names) (err error) {
	value, given := n.Lookup("lsp")
	if !given {
		return nil
	}
	for _, typ := range []pcep.MessageType{pcep.TypeOpen, pcep.TypeKeepalive, pcep.TypeClose, pcep.TypePCNtf, pcep.TypeStartTLS} {
		if p.Type == typ.String() {
			return value.Errorf("%v messages are not about an LSP", typ)
		}
	}
	p.LSPs, err = names.DecodeLSPs(value)
	return err
}

// add puts a term with the first group whose object could meet it too. One name
// may stand for several kinds of object, as DELAY-MEASUREMENT does.
func (p *Pattern) add(t term) {
	p.texts = append(p.texts, t.key+" "+t.text)
	if len(t.parts) == 0 || t.absent != nil && *t.absent {
		p.alone = append(p.alone, t)
		return
	}
	for i, group := range p.groups {
		shared := func(object *layout.Layout) bool {
			return !slices.ContainsFunc(group, func(other term) bool { return !slices.Contains(other.objects, object) })
		}
		if slices.ContainsFunc(t.objects, shared) {
			p.groups[i] = append(group, t)
			return
		}
	}
	p.groups = append(p.groups, []term{t})
}

func (p *Pattern) String() string {
	part := func(word, value string) string {
		if value == "" {
			return ""
		}
		return " " + word + " " + value
	}
	text := p.Type + part("from", p.From) + part("to", p.To) + part("of", strings.Join(p.LSPs, ", ")) + part("with", strings.Join(p.texts, ", "))
	if p.Gap != nil {
		text += ", " + describeGap(*p.Gap) + " apart"
	}
	return text
}
