package events

// Action is something that a head-end or the NMS did about a measurement.
type Action struct {
	Action ActionKind  `json:"action"`
	Cause  ActionCause `json:"cause"`
	Error  string      `json:"error,omitempty"` // why it could not be done
}

// Kind returns "action".
func (Action) Kind() Kind { return "action" }

// ActionKind is one of the actions of draft-gandhi-pce-pm, appendix A.
type ActionKind string

// The actions.
const (
	ActionDown    ActionKind = "down"
	ActionProtect ActionKind = "protect"
	ActionReroute ActionKind = "reroute"
	ActionRefuse  ActionKind = "refuse"
)

// Choices lists the actions.
func (ActionKind) Choices() []string { return []string{"down", "protect", "reroute", "refuse"} }

// ActionCause is the feature whose measurement led to an action.
type ActionCause string

// The causes. Liveness acts by going Down, and the others by passing their upper bound.
const (
	ByDelay     ActionCause = "delay"
	ByLoss      ActionCause = "loss"
	ByBandwidth ActionCause = "bandwidth"
	ByLiveness  ActionCause = "liveness"
)

// Choices lists the causes.
func (ActionCause) Choices() []string { return []string{"delay", "loss", "bandwidth", "liveness"} }
