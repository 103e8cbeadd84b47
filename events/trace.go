package events

// Trace is where the packets of a trace step went, as the links saw them.
type Trace struct {
	Path      []string `json:"path"` // node names, as far as the packets came
	Delivered bool     `json:"delivered"`
	Flows     int      `json:"flows,omitempty"` // that went this way, if the step checks shares
}

// Kind returns "trace".
func (Trace) Kind() Kind { return "trace" }
