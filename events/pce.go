package events

// Refusal is something that the speaker in Event.At would not do. Where it said
// so in a PCErr, this is the sender's side of the peer's Error.
type Refusal struct {
	Type   uint8  `json:"type,omitempty"` // 0 if no PCErr was sent
	Value  uint8  `json:"value,omitempty"`
	Reason string `json:"reason"`
}

// Kind returns "refusal".
func (Refusal) Kind() Kind { return "refusal" }

// Reroute says that the PCE has told a head-end to move an LSP.
type Reroute struct {
	Reason  RerouteReason `json:"reason"`
	Path    []string      `json:"path"` // node names from head to tail
	OldPath []string      `json:"old_path"`
}

// Kind returns "reroute".
func (Reroute) Kind() Kind { return "reroute" }

// RerouteReason is what made the PCE move an LSP.
type RerouteReason string

// The reasons for a move.
const (
	ForAnomaly  RerouteReason = "anomaly"
	ForLiveness RerouteReason = "liveness"
	ForSLO      RerouteReason = "slo"
	ForRequest  RerouteReason = "request"  // the PCC sent a PCReq with the R bit
	ForOperator RerouteReason = "operator" // the NMS, or a program, asked
	ForGroup    RerouteReason = "group"    // it made way in a disjoint group, or followed its co-routed partner
	ForUnknown  RerouteReason = "unknown"  // an outside PCE moved it, and the wire shows no cause
)

// Choices lists the reasons.
func (RerouteReason) Choices() []string {
	return []string{"anomaly", "liveness", "slo", "request", "operator", "group", "unknown"}
}

// SLO is the PCE's verdict on an LSP's precision constraint, made from the
// LSP's own reports. It comes with the first report on a path, and on each change of state.
type SLO struct {
	State     SLOState `json:"state"`
	VIR       Percent  `json:"vir_pct"`
	SVIR      Percent  `json:"svir_pct"`
	Intervals int      `json:"intervals"` // those observed
}

// Kind returns "slo".
func (SLO) Kind() Kind { return "slo" }

// SLOState says whether an LSP keeps its service level objective.
type SLOState string

// The states of an SLO.
const (
	SLOMet    SLOState = "met"
	SLOBroken SLOState = "broken"
)

// Choices lists the states.
func (SLOState) Choices() []string { return []string{"met", "broken"} }
