// Package speaker holds what the PCE and the PCC do alike: they make the same
// events from the same messages, and read routes against the same topology.
package speaker

import (
	"math"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker/overwhelm"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/units"
)

// ErrorEvent describes an error that a peer sent.
func ErrorEvent(codec *pcep.Codec, code pcep.ErrorCode) events.Error {
	return events.Error{Type: code.Type(), Value: code.Value(), Name: codec.ErrorName(code)}
}

// OverwhelmEvent describes a PM overwhelm notification that a peer sent.
func OverwhelmEvent(n pcep.Notification) events.Overwhelm {
	if n.Kind == pcep.OverwhelmCleared {
		return events.Overwhelm{State: events.Cleared}
	}
	return events.Overwhelm{State: events.Entered, Duration: events.Seconds(n.Duration / time.Second)}
}

// OverwhelmNotice tells a peer of this speaker's own state.
func OverwhelmNotice(state overwhelm.State) *pcep.PCNtf {
	n := pcep.Notification{Kind: pcep.OverwhelmCleared}
	if state.Active {
		n = pcep.Notification{Kind: pcep.OverwhelmEntered, Duration: state.Remaining}
	}
	return &pcep.PCNtf{Notifications: []pcep.Notification{n}}
}

// Percent keeps the six decimals that events have.
func Percent(r units.Ratio) events.Percent { return events.Percent(math.Round(r.Percent()*1e6) / 1e6) }
