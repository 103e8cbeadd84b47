// Package frr runs FRR's zebra, staticd and pathd as a node's PCC: pcc: frr.
package frr

import (
	_ "embed"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/program"
)

//go:embed run.sh
var script string

// Kind runs the daemons that are installed on this machine.
type Kind struct{}

// Describe refuses what FRR cannot be configured to do for the node.
func (Kind) Describe(s speakers.Speaker) (speakers.Description, error) {
	_, err := pathdConfig(s.Topology, s.Node, netip.IPv4Unspecified())
	return speakers.Description{Steps: speakers.Restart, Process: true}, err
}

// Preflight wraps guest.ErrUnavailable if FRR is not installed.
func (Kind) Preflight(speakers.Speaker) error {
	if _, err := findDaemons(); err != nil {
		return fmt.Errorf("%w with pcc: frr: %w", guest.ErrUnavailable, err)
	}
	return nil
}

// Start writes the daemons' configuration.
func (Kind) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	folder, err := findDaemons()
	if err != nil {
		return nil, err
	}
	pathd, err := pathdConfig(s.Topology, s.Node, s.PCE().Address.Addr())
	if err != nil {
		return nil, err
	}
	for _, text := range renamed(s.Topology, s.Node) {
		lab.Emit(events.Event{At: s.Name, Body: events.Warning{Text: text}})
	}
	// The script needs a mount namespace of its own, which every program gets.
	args := []string{"/bin/sh", "-c", script, "frr", folder, zebraConfig(s.Node), pathd, staticdConfig(s.Topology, s.Node)}
	daemons := program.Program{Lab: lab, Speaker: s, Heading: "FRR's zebra, staticd and pathd", Args: args}
	return running{daemons, new(sync.Map)}, nil
}

// folders are where Debian, Fedora and FRR's own build put the daemons.
var folders = []string{"/usr/lib/frr", "/usr/libexec/frr", "/usr/local/sbin"}

// findDaemons returns the folder of the daemons, which is $PCEPLAB_FRR if that is set.
func findDaemons() (string, error) {
	candidates := folders
	if folder := os.Getenv("PCEPLAB_FRR"); folder != "" {
		candidates = []string{folder}
	}
	for _, folder := range candidates {
		if _, err := os.Stat(filepath.Join(folder, "pathd")); err == nil {
			return folder, nil
		}
	}
	return "", fmt.Errorf("FRR is not installed: there is no pathd in %s; "+
		"install the package frr, whose service need not run, or set PCEPLAB_FRR to the daemons' folder",
		strings.Join(candidates, ", "))
}
