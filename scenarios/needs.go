package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/frr"
	"github.com/pceplab/pceplab/topologies"
)

// programs yields the speakers that are processes of their own, by name.
func programs(t *topologies.Topology) iter.Seq2[string, topologies.Program] {
	return func(yield func(string, topologies.Program) bool) {
		for _, name := range (&inventory{topology: t}).pces() {
			if t.PCE.Program.Kind == topologies.Exec && !yield(name, t.PCE.Program) {
				return
			}
		}
		for _, node := range t.Nodes {
			if kind := node.Program.Kind; (kind == topologies.Exec || kind == topologies.FRR) && !yield(node.Name, node.Program) {
				return
			}
		}
	}
}

// checkSpeakers refuses what outside speakers cannot do, on any machine.
func checkSpeakers(t *topologies.Topology) error {
	outside := t.PCE.Program.Kind == topologies.Outside
	for _, node := range t.Nodes {
		var err error
		switch {
		case node.Program.Kind == topologies.Absent:
		case outside && node.MD5 != "":
			err = errors.New("TCP-MD5 cannot pass the relay to a PCE outside the lab; use TLS, or run the PCE with exec")
		case node.TLS != nil && node.TLS.CA == "" && node.Program.Kind == topologies.Embedded && t.PCE.Program.Kind != topologies.Embedded:
			err = errors.New("only the embedded PCE trusts the certificates that the lab makes; give the node's tls a certificate, key and ca")
		case node.Program.Kind == topologies.FRR:
			err = frr.Check(t, node)
		}
		if err != nil {
			return fmt.Errorf("node %s: %w", node.Name, err)
		}
	}
	return nil
}

// Preflight finds out, before a guest is started, whether a topology can be a lab,
// its outside programs are there, and its results can be written in dir. If FRR is missing, the
// error wraps guest.ErrUnavailable.
func Preflight(t *topologies.Topology, dir string) error {
	if err := cmp.Or(t.CheckForLab(), checkSpeakers(t)); err != nil {
		return err
	}
	files := slices.Clone(labFiles)
	for name, program := range programs(t) {
		if program.Kind == topologies.FRR {
			if _, err := frr.Find(); err != nil {
				return fmt.Errorf("%w with pcc: frr: %w", guest.ErrUnavailable, err)
			}
		} else if _, err := process.Find(program.Args[0]); err != nil {
			return fmt.Errorf("the program of %s: %w", name, err)
		}
		files = append(files, results.Log(name))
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
// lab. Virtual time would not wait for its answers, so it turns that clock into the paced one and reports so.
func AllowOutside(t *topologies.Topology, o *guest.Options, c *guest.Command) (clockChanged bool) {
	if t.PCE.Program.Kind != topologies.Outside {
		return false
	}
	c.Dialable = append(c.Dialable, t.PCE.Program.Address.String())
	clockChanged = o.Clock == guest.Virtual
	if clockChanged {
		o.Clock = guest.Paced
	}
	return clockChanged
}
