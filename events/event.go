// Package events describes what happened in a lab. Apart from steps and the
// lab's own notices, every event is made from a PCEP message that crossed a
// connection, or from a decision of an embedded speaker.
package events

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"time"
)

// Event is one line of events.jsonl.
type Event struct {
	T    time.Duration // on the lab's clock
	At   string        // the speaker that received it
	Peer string        // the speaker that sent it
	LSP  string
	Body Body // one of this package's structs, by value

	// CopyOf names the PCE that was told the same just before, where a PCC reports to several.
	CopyOf string
}

// Kind names a kind of event: the value of "event" in JSON.
type Kind string

// Body holds the fields that belong to one kind of event.
type Body interface {
	Kind() Kind
}

// header is the JSON form of the fields that all events have.
type header struct {
	T     float64 `json:"t"`
	Event Kind    `json:"event"`
	At    string  `json:"at,omitempty"`
	Peer  string  `json:"peer,omitempty"`
	LSP   string  `json:"lsp,omitempty"`

	CopyOf string `json:"copy_of,omitempty"`
}

// MarshalJSON writes the common fields and the body's as one flat object.
func (e Event) MarshalJSON() ([]byte, error) {
	seconds := float64(e.T.Microseconds()) / 1e6
	head, err := json.Marshal(header{T: seconds, Event: e.Body.Kind(), At: e.At, Peer: e.Peer, LSP: e.LSP, CopyOf: e.CopyOf})
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(e.Body)
	if err != nil {
		return nil, err
	}
	if bytes.Equal(body, []byte("{}")) {
		return head, nil
	}
	head[len(head)-1] = ','
	return append(head, body[1:]...), nil
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (e *Event) UnmarshalJSON(data []byte) error {
	var head header
	if err := json.Unmarshal(data, &head); err != nil {
		return err
	}
	for _, blank := range Bodies() {
		if blank.Kind() != head.Event {
			continue
		}
		body := reflect.New(reflect.TypeOf(blank))
		if err := json.Unmarshal(data, body.Interface()); err != nil {
			return err
		}
		t := time.Duration(math.Round(head.T*1e6)) * time.Microsecond
		*e = Event{T: t, At: head.At, Peer: head.Peer, LSP: head.LSP, CopyOf: head.CopyOf, Body: body.Elem().Interface().(Body)}
		return nil
	}
	return fmt.Errorf("unknown event %q", head.Event)
}

// String returns the event's line of JSON.
func (e Event) String() string {
	line, err := e.MarshalJSON()
	if err != nil {
		return err.Error()
	}
	return string(line)
}
