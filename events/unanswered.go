package events

// NoAnswer says that a PCC left a PCInitiate or a PCUpd unanswered, and that the PCE has stopped waiting.
type NoAnswer struct {
	Reason string `json:"reason"`
}

// Kind returns "no-answer".
func (NoAnswer) Kind() Kind { return "no-answer" }
