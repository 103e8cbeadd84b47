package scenarios

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/scenarios/internal/evidence"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
)

// Warnings returns a line for each thing in the scenario's file that is valid, but cannot work as
// it is written: a check that can prove nothing, and what Topology.Warnings finds.
func (s *Scenario) Warnings() []string { return slices.Concat(s.Topology.Warnings(), s.warnings) }

// warnIfFutile notes a check that no lab of this topology can give an event for.
// A bare never step may well be about something that is not measured.
func (c *compiler) warnIfFutile(at yamlfile.Node, p Pattern, isNever bool) {
	filter, err := match.Compile(p.pattern, c.names, tolerance())
	if err != nil {
		return // which the step is refused for
	}
	why := c.impossible(filter)
	if why == "" && p.isMeasurement() && (!isNever || !filter.IsBare()) {
		why = c.unmeasured(filter)
	}
	if why != "" {
		c.warnings = append(c.warnings, at.Errorf("the step can prove nothing: %s%s", neverMatches, why).Error())
	}
}

// unmeasured names an LSP of a filter that no definition so far gives the filter's feature, or returns "".
func (c *compiler) unmeasured(filter *match.Filter) string {
	if c.lsps.Open() {
		return ""
	}
	lsps := filter.LSPs()
	for _, name := range lsps.Singled() {
		if !c.measured[measurement{name, filter.Kind()}] {
			return fmt.Sprintf("LSP %q does not have its %s measured", name, filter.Kind())
		}
	}
	for m := range c.measured {
		if m.kind == filter.Kind() && lsps.Has(m.lsp) {
			return ""
		}
	}
	return fmt.Sprintf("no LSP that it is about has its %s measured", filter.Kind())
}

// measurement is one feature of one LSP.
type measurement struct {
	lsp  string
	kind events.Kind
}

// noteMeasured takes definitions that are, or may come, in force.
func (c *compiler) noteMeasured(lsps ...topologies.LSP) {
	for _, lsp := range lsps {
		for _, kind := range evidence.Measured(lsp.Measure) {
			c.measured[measurement{lsp.Name, kind}] = true
		}
	}
}
