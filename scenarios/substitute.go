package scenarios

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/topologies"
)

// Substitutes are programs to test with scenarios that were written for other speakers. Either may be nil.
type Substitutes struct {
	PCE *topologies.Program // of the kind Exec or Outside; it runs as each PCE
	PCC *topologies.Program // of the kind Exec or FRR; it runs at each head-end
}

// With returns the scenario with programs in the place of its speakers. The error
// wraps ErrNotApplicable if the scenario needs what they cannot be told. Running
// it may still find that it needs what they do not announce.
func (s *Scenario) With(programs Substitutes) (*Scenario, error) {
	if s.needs == nil {
		return nil, errors.New("the scenario was not read from a file")
	}
	heads := s.needs.Heads()
	if programs.PCC != nil && heads == nil {
		return nil, fmt.Errorf("%w: it is about no node's PCC", ErrNotApplicable)
	}
	changed, err := decode(s.source, func(t *topologies.Topology) {
		substitute(&t.PCE.Program, programs.PCE)
		for i := range t.PCEs {
			substitute(&t.PCEs[i].Program, programs.PCE)
		}
		for _, node := range t.Nodes {
			if slices.Contains(heads, node.Name) {
				substitute(&node.Program, programs.PCC)
			}
		}
	})
	// The same file has been accepted, so what is refused now is due to the programs.
	if placed, ok := errors.AsType[*yamlfile.Error](err); ok {
		return nil, fmt.Errorf("%w: %w (%s, on line %d)", ErrNotApplicable, placed.Err, placed.Key, placed.Line)
	}
	if err == nil {
		err = changed.needs.Told()
	}
	if err != nil {
		return nil, err
	}
	return changed, nil
}

func substitute(place, program *topologies.Program) {
	if program != nil {
		*place = *program
		place.Substitute = true
	}
}
