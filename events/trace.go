package events

// Trace is where the packets of a trace step went, as the links saw them.
type Trace struct {
	Path      []string `json:"path"` // node names, as far as the packets came
	Delivered bool     `json:"delivered"`
}

// Kind returns "trace".
func (Trace) Kind() Kind { return "trace" }
