package events

// Bodies returns a zero body of every kind.
func Bodies() []Body {
	return []Body{
		Step{},
		Link{},
		Traffic{},
		Warning{},
		Exit{},
		Session{},
		LSP{},
		SegmentList{},
		Delay{},
		Loss{},
		Bandwidth{},
		Liveness{},
		Overwhelm{},
		Error{},
		NoPath{},
		NoAnswer{},
		Refusal{},
		Reroute{},
		SLO{},
		Request{},
		Reply{},
		Action{},
		Deviation{},
		Trace{},
	}
}
