package message

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios/internal/match"
)

// Measured is what a pattern of reports says of measured values or of an LSP's state, as a pattern of the events that they give.
type Measured struct {
	match.Pattern
	// Partial says that the pattern of messages has further conditions.
	Partial bool
}

// eventFields says, for each object with measured values or a state, which kind of event it gives and what that calls its fields.
var eventFields = map[string]struct {
	kind  events.Kind
	names map[string]string
}{
	"DELAY-MEASUREMENT": {events.Delay{}.Kind(), map[string]string{
		"status": "status", "average": "avg", "minimum": "min", "maximum": "max", "variation": "variation", "average-anomaly": "anomaly",
		"minimum-anomaly": "min-anomaly", "maximum-anomaly": "max-anomaly", "variation-anomaly": "variation-anomaly",
	}},
	"LOSS-MEASUREMENT": {events.Loss{}.Kind(), map[string]string{
		"status": "status", "tx-lost": "tx", "rx-lost": "rx", "tx-anomaly": "tx-anomaly", "rx-anomaly": "rx-anomaly",
		"sent": "sent", "received": "received", "tx-packets-lost": "tx-lost-packets", "tx-bytes-lost": "tx-lost-bytes",
		"rx-packets-lost": "rx-lost-packets", "rx-bytes-lost": "rx-lost-bytes",
	}},
	"BANDWIDTH-UTILIZATION": {events.Bandwidth{}.Kind(), map[string]string{"samples": "samples"}},
	"LIVENESS-DETECTION":    {events.Liveness{}.Kind(), map[string]string{"state": "state"}},
	"LSP":                   {events.LSP{}.Kind(), map[string]string{"state": "state"}},
}

// cutMode takes the mode off the name of a delay's field, as in two-way-average. It is 0 for any other field.
func cutMode(field string) (mode pm.Mode, rest string) {
	for _, mode := range pm.AllModes.Each() {
		if rest, has := strings.CutPrefix(field, mode.String()+"-"); has {
			return mode, rest
		}
	}
	return 0, field
}

// mode returns the mode of the delay that a term is about, or 0.
func (t *term) mode() pm.Mode {
	if len(t.fields) == 0 {
		return 0
	}
	mode, _ := cutMode(t.fields[0].Name)
	return mode
}

// translate adds a term to the pattern of events, whose kind and mode the first such term decides.
func (m *Measured) translate(t *term, value yamlfile.Node) {
	if len(t.parts) != 1 || len(t.fields) == 0 || t.absent != nil {
		m.Partial = true
		return
	}
	object := eventFields[t.parts[0]]
	mode, field := cutMode(t.fields[0].Name)
	translated, err := match.DecodeTerm(object.kind, object.names[field], value)
	isOtherMode := mode != 0 && cmp.Or(m.Value("mode"), mode.String()) != mode.String()
	if err != nil || cmp.Or(m.Kind, object.kind) != object.kind || isOtherMode {
		m.Partial = true
		return
	}
	m.Kind, m.Terms = object.kind, append(m.Terms, translated)
	if mode != 0 && !m.Tests("mode") {
		m.Terms = append(m.Terms, match.Term{Field: "mode", Condition: match.Equal(mode.String())})
	}
}

// narrow gives the pattern of events the LSPs and the ends of the pattern of messages. It returns nil if there is no such pattern.
func (m *Measured) narrow(p *Pattern, names match.Names) *Measured {
	if m.Kind == "" || p.Type != pcep.TypePCRpt.String() {
		return nil
	}
	m.LSPs, m.Partial = p.LSPs, m.Partial || p.Gap != nil
	if slices.Contains(names.Nodes, p.From) {
		m.Terms = append(m.Terms, match.Term{Field: "peer", Condition: match.Equal(p.From)})
	}
	if slices.Contains(names.Speakers, p.To) && !slices.Contains(names.Nodes, p.To) {
		m.Terms = append(m.Terms, match.Term{Field: "at", Condition: match.Equal(p.To)})
	} else if slices.Contains(names.Speakers, topofile.NMSName) {
		m.Terms = append(m.Terms, match.Term{Field: "at", Condition: match.Equal(topofile.NMSName).Not()})
	}
	return m
}
