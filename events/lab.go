package events

// Step marks the beginning of a scenario's step.
type Step struct {
	Index  int    `json:"index"` // from 0
	Action string `json:"action"`
	Text   string `json:"text,omitempty"` // the step in words
}

// Kind returns "step".
func (Step) Kind() Kind { return "step" }

// Link says what the lab does to one direction of a link from now on. It is
// what was injected, where the other events are what was measured.
type Link struct {
	Link   string         `json:"link,omitempty"` // empty for the link of a PCEP connection
	From   string         `json:"from"`
	To     string         `json:"to"`
	State  LinkState      `json:"state"`
	Delay  Microseconds   `json:"delay_us"`
	Jitter Microseconds   `json:"jitter_us"`
	Loss   Percent        `json:"loss_pct"`
	Rate   BytesPerSecond `json:"rate,omitempty"` // 0 means unlimited
}

// Kind returns "link".
func (Link) Kind() Kind { return "link" }

// LinkState says whether a link has been failed, and how.
type LinkState string

// The states of a link.
const (
	LinkUp     LinkState = "up"
	LinkDown   LinkState = "down"   // it has lost its carrier
	LinkSilent LinkState = "silent" // it has a carrier, and loses every packet
)

// Choices lists the states.
func (LinkState) Choices() []string { return []string{"up", "down", "silent"} }

// Traffic says how much data the lab sends into an LSP from now on.
type Traffic struct {
	Rate BytesPerSecond `json:"rate"`
}

// Kind returns "traffic".
func (Traffic) Kind() Kind { return "traffic" }

// Warning says why a result may mislead, such as probes that were sent late or replies that could not be read.
type Warning struct {
	Text string `json:"text"`
}

// Kind returns "warning".
func (Warning) Kind() Kind { return "warning" }
