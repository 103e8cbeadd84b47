// Package lablimit says what a lab can carry, and how much memory it takes. The
// emulator holds each LSP to these limits, and [Exceeded] foresees them in a topology.
package lablimit

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// ErrExceeded is wrapped when a lab cannot do what a real network might.
var ErrExceeded = errors.New("it is beyond a limit of the lab")

// The labels that a node gives to its LSPs. They lie below the usual SID ranges. The kernel's
// label table is an array that it scans at every device event, so it should stay short.
const (
	FirstLabel te.Label = 100
	LastLabel  te.Label = FirstLabel + topofile.MaxLabLabels - 1
)

const (
	// maxHops is what a TTL of 255 leaves after the lab's own lookups at the ends of an LSP.
	maxHops = 252
	// maxLabels is the deepest stack that a route of Linux pushes.
	maxLabels = 30
	// maxSIDs is the longest way back that the SRH of a loopback probe holds, beside the binding SID and the destination.
	maxSIDs = 125
)

// CheckHops refuses a path that crosses more links than a packet survives.
func CheckHops(hops int) error {
	if hops > maxHops {
		return fmt.Errorf("%w: the path has %d hops, and a packet's TTL lasts for %d", ErrExceeded, hops, maxHops)
	}
	return nil
}

// MSD returns the depth that a node's PCC announces and accepts: its msd, as far as Linux can keep that promise.
func MSD(node *topologies.Node, dataplane te.Dataplane) uint8 {
	if dataplane == te.SRv6 {
		return min(node.MSD, maxSIDs+1) // with the SID that decapsulates
	}
	return min(node.MSD, maxLabels)
}

// CheckDepth refuses a route with more segments than a lab can put on a packet.
// An SRv6 route's last SID, which only decapsulates, does not count.
func CheckDepth(dataplane te.Dataplane, segments int) error {
	switch {
	case dataplane == te.SRMPLS && segments > maxLabels:
		return fmt.Errorf("%w: the route has %d labels, and Linux pushes at most %d", ErrExceeded, segments, maxLabels)
	case dataplane == te.SRv6 && segments > maxSIDs:
		return fmt.Errorf("%w: the route has %d SRv6 segments, and a probe holds at most %d", ErrExceeded, segments, maxSIDs)
	}
	return nil
}
