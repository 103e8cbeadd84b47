package scenarios

import (
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/topologies"
)

// Preflight finds out, before a guest is started, whether a topology can be a
// lab, its outside programs are there, and its results can be written in dir.
// If FRR is missing, the error wraps guest.ErrUnavailable.
//
// It is exported for pceplab's own packages. It is released, and stays.
func Preflight(t *topologies.Topology, dir string) error {
	s, err := newScope(t)
	if err != nil {
		return err
	}
	return preflight(s.roster, dir)
}

func preflight(members *roster.Roster, dir string) error {
	files := slices.Clone(labFiles)
	for _, m := range members.Members {
		if err := m.Kind.Preflight(m.Speaker); err != nil {
			return err
		}
		if m.Process {
			files = append(files, results.Log(m.Name), results.Topology)
		}
		if len(m.Program.Control) > 0 {
			if _, err := process.Find(m.Program.Control[0]); err != nil {
				return fmt.Errorf("the control command of %s: %w", m.Name, err)
			}
		}
	}
	if dir == "" {
		return nil
	}
	for _, file := range files {
		if err := file.Check(dir); err != nil {
			return err
		}
	}
	return nil
}

// AllowOutside lets a guest reach the topology's PCE, if that runs outside the
// lab. Virtual time would not wait for its answers, so AllowOutside turns that
// clock into the paced one, and returns whether it did.
//
// It is exported for pceplab's own packages. It is released, and stays.
func AllowOutside(t *topologies.Topology, o *guest.Options, c *guest.Command) (clockChanged bool) {
	members, err := roster.New(t)
	if err != nil {
		return false // no lab will start, and Preflight says why
	}
	for _, m := range members.Members {
		if !m.Outside.IsValid() {
			continue
		}
		c.Dialable = append(c.Dialable, m.Outside.String())
		if o.Clock == guest.Virtual {
			o.Clock, clockChanged = guest.Paced, true
		}
	}
	return clockChanged
}
