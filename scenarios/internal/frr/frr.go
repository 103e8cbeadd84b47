// Package frr runs FRR's zebra and pathd as a node's PCC.
package frr

import (
	_ "embed"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"github.com/pceplab/pceplab/topologies"
)

//go:embed run.sh
var script string

// folders are where Debian, Fedora and FRR's own build put the daemons.
var folders = []string{"/usr/lib/frr", "/usr/libexec/frr", "/usr/local/sbin"}

// Find returns the folder of the daemons, which is $PCEPLAB_FRR if that is set.
func Find() (string, error) {
	candidates := folders
	if folder := os.Getenv("PCEPLAB_FRR"); folder != "" {
		candidates = []string{folder}
	}
	for _, folder := range candidates {
		if _, err := os.Stat(filepath.Join(folder, "pathd")); err == nil {
			return folder, nil
		}
	}
	return "", fmt.Errorf("FRR is not installed: there is no pathd in %s; install the package frr, whose service need not run, "+
		"or set PCEPLAB_FRR to the daemons' folder", strings.Join(candidates, ", "))
}

// Command returns the arguments that run a node's daemons. They need a mount namespace of their own.
func Command(t *topologies.Topology, node *topologies.Node, pce netip.Addr) ([]string, error) {
	folder, err := Find()
	if err != nil {
		return nil, err
	}
	pathd, err := pathdConfig(t, node, pce)
	return []string{"/bin/sh", "-c", script, "frr", folder, zebraConfig(node), pathd}, err
}
