package topologies

import (
	"net/netip"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// Program is what runs as a speaker. The zero value is pceplab's own.
type Program struct {
	Kind    ProgramKind
	Args    []string       // for Exec; the command is an absolute path, or a name to find in PATH
	Address netip.AddrPort // for Outside
	// Control is a command, like Args, that takes the speaker's create, update and delete steps. It may be nil.
	Control []string
	// Substitute says that the program stands in for the speaker that a scenario was written for.
	Substitute bool
}

// ProgramKind tells the kinds of [Program] apart.
type ProgramKind uint8

// The kinds of program.
const (
	Embedded ProgramKind = iota
	FRR                  // zebra and pathd, as a PCC
	Exec                 // the user's own command
	Absent               // the node forwards, but has no PCC
	Outside              // a PCE that runs outside the lab
)

func newPCC(given topofile.Program, at yamlfile.Node) (Program, error) {
	if given.Command != nil {
		return newCommand(given.Command.Exec, given.Command.Control, at)
	}
	return Program{Kind: []ProgramKind{Embedded, FRR, Absent}[given.BuiltIn]}, nil
}

func newPCEProgram(given *topofile.PCE) (Program, error) {
	switch address := given.Address; {
	case given.Exec != nil && address.IsValid():
		return Program{}, given.At.Get("address").Errorf("the PCE also has exec; it is either a command or at an address")
	case given.Exec != nil:
		return newCommand(given.Exec, given.Control, given.At)
	case !address.IsValid() && given.Control != nil:
		return Program{}, given.At.Get("control").Errorf("it is for a PCE that has exec or address")
	case !address.IsValid():
		return Program{}, nil
	}
	if err := topofile.CheckPCEAddress(given.Address); err != nil {
		return Program{}, given.At.Get("address").Errorf("%w", err)
	}
	return Program{Kind: Outside, Address: given.Address}.withControl(given.Control, given.At)
}

func newCommand(args, control []string, mapping yamlfile.Node) (Program, error) {
	args, err := mapping.Get("exec").Command(args)
	if err != nil {
		return Program{}, err
	}
	return Program{Kind: Exec, Args: args}.withControl(control, mapping)
}

func (p Program) withControl(control []string, mapping yamlfile.Node) (_ Program, err error) {
	if control != nil {
		p.Control, err = mapping.Get("control").Command(control)
	}
	return p, err
}
