package topologies

import (
	"net/netip"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// Program is what runs as a speaker. The zero value is pceplab's own.
type Program struct {
	Kind    ProgramKind
	Args    []string       // for Exec; the command is an absolute path, or a name to find in PATH
	Address netip.AddrPort // for Outside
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
		return newCommand(given.Command.Exec, at.Get("exec"))
	}
	return Program{Kind: []ProgramKind{Embedded, FRR, Absent}[given.BuiltIn]}, nil
}

func newPCEProgram(given *topofile.PCE) (Program, error) {
	switch address := given.Address; {
	case given.Exec != nil && address.IsValid():
		return Program{}, given.At.Get("address").Errorf("the PCE also has exec; it is either a command or at an address")
	case given.Exec != nil:
		return newCommand(given.Exec, given.At.Get("exec"))
	case !address.IsValid():
		return Program{}, nil
	case address.Port() == 0 || address.Addr().IsUnspecified() || address.Addr().IsMulticast():
		return Program{}, given.At.Get("address").Errorf("%v cannot be connected to; give a host's address and a port, such as 192.0.2.1:4189", address)
	}
	return Program{Kind: Outside, Address: given.Address}, nil
}

func newCommand(args []string, at yamlfile.Node) (_ Program, err error) {
	if len(args) == 0 || args[0] == "" {
		return Program{}, at.Errorf("expected a command and its arguments, as in [./speaker, --verbose]")
	}
	args = slices.Clone(args)
	if strings.Contains(args[0], "/") {
		args[0], err = besideFile(args[0], at)
	}
	return Program{Kind: Exec, Args: args}, err
}

// besideFile makes a path absolute, starting from the folder of the file that it is written in.
func besideFile(path string, at yamlfile.Node) (string, error) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(at.File()), path)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return "", at.Errorf("%w", err)
	}
	return path, nil
}
