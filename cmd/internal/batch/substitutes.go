package batch

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"regexp"

	"github.com/mattn/go-shellwords"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// Substitutes are the values of the flags that name programs to test. An empty one replaces nothing.
type Substitutes struct{ PCE, PCEControl, PCC, PCCControl string }

// Flags returns them as a command line has them, each after a space.
func (s Substitutes) Flags() (text string) {
	for _, flag := range [][2]string{{"pce", s.PCE}, {"pce-control", s.PCEControl}, {"pcc", s.PCC}, {"pcc-control", s.PCCControl}} {
		if flag[1] != "" {
			text += " --" + flag[0] + " " + quote(flag[1])
		}
	}
	return text
}

// Programs reads the flags' values.
func (s Substitutes) Programs() (programs scenarios.Substitutes, err error) {
	address, notAddress := netip.ParseAddrPort(s.PCE)
	switch {
	case notAddress == nil:
		programs.PCE, err = &topologies.Program{Kind: topologies.Outside, Address: address}, topofile.CheckPCEAddress(address)
	case hostAndPort.MatchString(s.PCE):
		err = fmt.Errorf("%q is no IP address with a port, such as 127.0.0.1:4189", s.PCE)
	case s.PCE != "":
		programs.PCE, err = command(s.PCE)
	}
	if err = cmp.Or(err, addControl(programs.PCE, s.PCEControl)); err != nil {
		return programs, fmt.Errorf("--pce: %w", err)
	}
	if s.PCC == "frr" {
		programs.PCC = &topologies.Program{Kind: topologies.FRR}
	} else if s.PCC != "" {
		programs.PCC, err = command(s.PCC)
	}
	if err = cmp.Or(err, addControl(programs.PCC, s.PCCControl)); err != nil {
		return programs, fmt.Errorf("--pcc: %w", err)
	}
	return programs, nil
}

var hostAndPort = regexp.MustCompile(`^[\w.-]*:\d+$`)

func command(line string) (*topologies.Program, error) {
	args, err := split(line)
	return &topologies.Program{Kind: topologies.Exec, Args: args}, err
}

func addControl(program *topologies.Program, line string) (err error) {
	switch {
	case line == "":
	case program == nil:
		err = errors.New("it is needed with its control command")
	default:
		program.Control, err = split(line)
	}
	return err
}

// split takes quotes and backslashes as a shell does, and expands nothing.
func split(line string) ([]string, error) {
	parser := shellwords.NewParser()
	parser.ParseEnv, parser.ParseBacktick = false, false
	args, err := parser.Parse(line)
	switch {
	case err != nil || parser.Position >= 0:
		return nil, fmt.Errorf("%q has an open quote or an operator of the shell; for a shell, write sh -c '...'", line)
	case len(args) == 0 || args[0] == "":
		return nil, fmt.Errorf("%q has no command", line)
	}
	_, err = process.Find(args[0])
	return args, err
}

// Substitute puts programs in the place of every scenario's speakers.
func (b *Batch) Substitute(programs scenarios.Substitutes) error {
	if programs == (scenarios.Substitutes{}) {
		return nil
	}
	for i := range b.Items {
		item := &b.Items[i]
		switch changed, err := item.Scenario.With(programs); {
		case errors.Is(err, scenarios.ErrNotApplicable):
			item.NotApplicable = err
		case err != nil:
			return err
		default:
			item.Scenario = changed
		}
	}
	return nil
}
