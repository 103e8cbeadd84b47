package needs

import (
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
)

// checkLimits refuses what a substitute of a known kind cannot do, though nothing in its Open says so.
func (n *Needs) checkLimits(m *roster.Member) error {
	kind, isLimited := m.Kind.(speakers.Limited)
	if !isLimited {
		return nil
	}
	if what := kind.Lacks(m.Speaker, n.lsps()); what != "" {
		return notApplicable("%s lacks %s", m.Title(), what)
	}
	for _, check := range n.Checks {
		for _, field := range kind.Omits() {
			if check.Tests(field) {
				return notApplicable("it checks for %v, and %s does not report the %s", check, m.Title(), field)
			}
		}
	}
	return nil
}
