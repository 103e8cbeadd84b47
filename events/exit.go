package events

// Exit says that an outside program has ended by itself. Event.At names its speaker.
type Exit struct {
	Status int `json:"status"` // 128 plus the signal's number if one killed it
}

// Kind returns "exit".
func (Exit) Kind() Kind { return "exit" }
