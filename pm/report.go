package pm

import (
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/units"
)

// Report is the measurement content of one LSP's state report. A nil or zero feature is absent.
type Report struct {
	Delay     *DelayReport
	Loss      *LossReport
	Bandwidth *BandwidthReport
	Liveness  LivenessState
}

// Empty reports whether r holds no measurement.
func (r Report) Empty() bool { return r == Report{} }

// Reading is one value with its own anomaly flag. The zero Reading is absent.
type Reading[V Value] struct {
	Value   V
	Anomaly bool
	Present bool
}

// DelayReport is the content of the DELAY-MEASUREMENT objects (section 5.3).
type DelayReport struct {
	Status Status       // 0 if the peer sent none
	Modes  []DelayStats // one for each mode that has values
}

// DelayStats is the delay in one mode.
type DelayStats struct {
	Mode                     Mode
	Avg, Min, Max, Variation Reading[time.Duration]
}

// LossReport is the content of the LOSS-MEASUREMENT objects (section 6.3).
type LossReport struct {
	Status Status               // 0 if the peer sent none
	Tx     Reading[units.Ratio] // from head to tail; the round trip in loopback mode
	Rx     Reading[units.Ratio] // from tail to head
	Totals *Totals

	// What Tx and Rx amount to in the report's window. Draft -03 carries only these, and draft -11 does not.
	TxLost, RxLost *Counts
}

// Counts is an amount of traffic.
type Counts struct {
	Packets, Bytes uint32
}

// Totals counts the packets of the window that a loss report covers.
type Totals struct {
	Sent, Received uint32
}

// BandwidthReport is the content of the BANDWIDTH utilization object (section 7.3).
type BandwidthReport struct {
	Samples []units.Rate // one for each measurement interval, oldest first
}

// Status is the health of a delay or loss measurement.
type Status uint8

// The statuses, numbered as in sections 5.3 and 6.3.
const (
	Active  Status = iota + 1
	Failed         // no probe of the interval came back
	Errored        // the PCC could not measure at all
)

var statusNames = enum.Names[Status]{Active: "active", Failed: "failed", Errored: "errored"}

func (s Status) String() string { return statusNames.String(s) }

// MarshalText writes the name.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads one of Choices.
func (s *Status) UnmarshalText(text []byte) error { return statusNames.Parse(s, text) }

// Choices lists the names that files and flags accept.
func (Status) Choices() []string { return statusNames.Choices() }

// LivenessState says whether an LSP forwards.
type LivenessState uint8

// The states, numbered as in section 8.3.
const (
	LivenessUp LivenessState = iota + 1
	LivenessDown
	LivenessErrored
)

var livenessNames = enum.Names[LivenessState]{LivenessUp: "up", LivenessDown: "down", LivenessErrored: "errored"}

func (s LivenessState) String() string { return livenessNames.String(s) }

// MarshalText writes the name.
func (s LivenessState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads one of Choices.
func (s *LivenessState) UnmarshalText(text []byte) error { return livenessNames.Parse(s, text) }

// Choices lists the names that files and flags accept.
func (LivenessState) Choices() []string { return livenessNames.Choices() }
