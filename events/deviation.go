package events

// Deviation says that the speaker in Event.Peer broke a rule of a specification.
type Deviation struct {
	Rule  string `json:"rule"` // such as rfc8231/7.3.1/lsp-identifiers
	Level Level  `json:"level"`
	Text  string `json:"text"`
	// Times is 1, or the number of repeats that the event stands for. It describes the last of them.
	Times int `json:"times"`

	// The message that is at fault. These are left out if the fault is that none came.
	Message string `json:"message,omitempty"` // its type
	Offset  *int64 `json:"offset,omitempty"`  // among the bytes that Peer sent in the session

	Packet int `json:"packet,omitempty"` // from 1; only when a capture file is checked
}

// Kind returns "deviation".
func (Deviation) Kind() Kind { return "deviation" }

// Level is how strongly a specification asks for a rule (RFC 2119).
type Level string

// The levels.
const (
	Must   Level = "must"
	Should Level = "should"
)

// Choices lists the levels.
func (Level) Choices() []string { return []string{"must", "should"} }
