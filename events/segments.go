package events

import (
	"encoding/json"
	"strconv"

	"github.com/pceplab/pceplab/te"
)

// SID is one segment as a report gave it: a label, which JSON has as a number,
// or an SRv6 SID. An index into an SRGB is "index:4", and a segment without a SID "nai:10.255.0.4".
type SID string

// MarshalJSON writes a label as a number.
func (s SID) MarshalJSON() ([]byte, error) {
	if label, err := strconv.ParseUint(string(s), 10, 32); err == nil {
		return json.Marshal(label)
	}
	return json.Marshal(string(s))
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (s *SID) UnmarshalJSON(data []byte) error {
	if _, err := strconv.ParseUint(string(data), 10, 32); err == nil {
		*s = SID(data)
		return nil
	}
	return json.Unmarshal(data, (*string)(s))
}

// SegmentList is a change in one of an LSP's weighted segment lists (draft-ietf-pce-multipath).
type SegmentList struct {
	PathID   te.PathID `json:"path_id"`
	State    LSPState  `json:"state"`
	Weight   uint32    `json:"weight"`
	Path     []string  `json:"path,omitempty"` // node names from head to tail
	Segments []SID     `json:"segments,omitempty"`
}

// Kind returns "segment-list".
func (SegmentList) Kind() Kind { return "segment-list" }
