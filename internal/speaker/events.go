// Package speaker holds what the PCE and the PCC do alike: they make the same
// events from the same messages, and read routes against the same topology.
package speaker

import (
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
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
