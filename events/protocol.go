package events

import "github.com/pceplab/pceplab/te"

// Session is a PCEP session coming up or going down.
type Session struct {
	State  SessionState `json:"state"`
	Reason string       `json:"reason,omitempty"`
}

// Kind returns "session".
func (Session) Kind() Kind { return "session" }

// SessionState says whether a session is established.
type SessionState string

// The states of a session.
const (
	SessionUp   SessionState = "up"
	SessionDown SessionState = "down"
)

// Choices lists the states.
func (SessionState) Choices() []string { return []string{"up", "down"} }

// LSP is a change in the state, the path or the delegation of an LSP.
type LSP struct {
	State LSPState `json:"state"`
	Path  []string `json:"path,omitempty"`  // node names from head to tail
	Error uint32   `json:"error,omitempty"` // the LSP-ERROR-CODE (RFC 8231, section 7.3.3)

	Segments  []SID `json:"segments,omitempty"`  // of its ERO; with several lists, these and Path are in SegmentList
	Delegated bool  `json:"delegated,omitempty"` // to the PCE in Event.At

	// A candidate path of an SR Policy has a color and a preference.
	Color      te.Color       `json:"color,omitempty"`
	Preference *te.Preference `json:"preference,omitempty"`
	BindingSID SID            `json:"binding_sid,omitempty"`

	// Minor says that State, Path and Error are no news: only the other fields have changed.
	Minor bool `json:"minor,omitempty"`
}

// Kind returns "lsp".
func (LSP) Kind() Kind { return "lsp" }

// LSPState is the operational state of RFC 8231, section 7.3, or removal.
type LSPState string

// The states of an LSP.
const (
	LSPDown      LSPState = "down"
	LSPUp        LSPState = "up"
	LSPActive    LSPState = "active"
	LSPGoingDown LSPState = "going-down"
	LSPGoingUp   LSPState = "going-up"
	LSPRemoved   LSPState = "removed"
)

// Choices lists the states.
func (LSPState) Choices() []string {
	return []string{"down", "up", "active", "going-down", "going-up", "removed"}
}

// Overwhelm is a notification of the PM overwhelm state.
type Overwhelm struct {
	State    OverwhelmState `json:"state"`
	Duration Seconds        `json:"duration_s,omitempty"` // 0 if OVERLOADED-DURATION was left out
}

// Kind returns "overwhelm".
func (Overwhelm) Kind() Kind { return "overwhelm" }

// OverwhelmState is the value of the notification.
type OverwhelmState string

// The values of the notification.
const (
	Entered OverwhelmState = "entered"
	Cleared OverwhelmState = "cleared"
)

// Choices lists the states.
func (OverwhelmState) Choices() []string { return []string{"entered", "cleared"} }

// Error is one PCEP-ERROR object.
type Error struct {
	Type  uint8  `json:"type"`
	Value uint8  `json:"value"`
	Name  string `json:"name"`
}

// Kind returns "error".
func (Error) Kind() Kind { return "error" }

// NoPath says that the PCE found no path for an LSP.
type NoPath struct {
	Reason string `json:"reason"`
}

// Kind returns "no-path".
func (NoPath) Kind() Kind { return "no-path" }
