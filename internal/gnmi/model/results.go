package model

import (
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// SessionState is the leaves under the session's state, with the counters of the draft's section 12.2.
type SessionState struct {
	Connected   bool `json:"connected"`
	Held        bool `json:"held"`
	Overwhelmed bool `json:"overwhelmed"`

	OpensSent             uint64 `json:"opens_sent"`
	OpensReceived         uint64 `json:"opens_received"`
	AttributesSent        uint64 `json:"attributes_sent"`
	AttributesReceived    uint64 `json:"attributes_received"`
	AttributesIgnored     uint64 `json:"attributes_ignored"`
	ReportsSent           uint64 `json:"reports_sent"`
	NotificationsSent     uint64 `json:"notifications_sent"`
	NotificationsReceived uint64 `json:"notifications_received"`
}

// LSPState is the leaves under an LSP's state.
type LSPState struct {
	PLSPID    uint32          `json:"plsp_id"`
	Dataplane te.Dataplane    `json:"dataplane"`
	Status    events.LSPState `json:"status"`
	Delegated bool            `json:"delegated"`

	DelegatedTo string         `json:"delegated_to,omitempty"`
	Color       te.Color       `json:"color,omitempty"`
	Preference  *te.Preference `json:"preference,omitempty"` // nil without a color
	BindingSID  te.SID         `json:"binding_sid,omitzero"`
}

// ListState is the leaves under the state of one of an LSP's several segment lists.
type ListState struct {
	Status events.LSPState `json:"status"`
	Weight uint32          `json:"weight"`
}

// ResultsOf returns the containers of one report. Their leaves are the fields of the event of the same name.
func ResultsOf(lsp string, list te.PathID, at time.Time, report pm.Report, config pm.Config) []Container {
	var containers []Container
	for _, body := range speaker.MeasurementEvents(report, config, list) {
		path := List(lsp, list).Child(Results, string(body.Kind()))
		if delay, ok := body.(events.Delay); ok {
			path = path.Child(delay.Mode.String())
		}
		containers = append(containers, Container{Path: path, Time: at, Leaves: body})
	}
	return containers
}

// DecodeResult reads a notification from below the results of the named feature.
// The body is nil if the model has no such feature.
func DecodeResult(feature string, n *gnmi.Notification) (events.Body, error) {
	switch feature {
	case pm.Delay.String():
		return Decode[events.Delay](n)
	case pm.Loss.String():
		return Decode[events.Loss](n)
	case pm.Bandwidth.String():
		return Decode[events.Bandwidth](n)
	case pm.Liveness.String():
		return Decode[events.Liveness](n)
	}
	return nil, nil
}
