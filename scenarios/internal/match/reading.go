package match

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Setting is what is known of a report besides its content. The zero value knows nothing.
type Setting struct {
	Hops       int           // of the LSP's path
	Interval   time.Duration // of one bandwidth sample
	Probes     uint64        // that a loss report covers, by the LSP's attributes
	CountsData bool          // loss toward the tail is direct, so its totals are not those of the probes
	Offered    units.Rate    // the traffic that the lab was told to send
	Slack      Slack
}

// Slack is how far the lab's own faults may have moved a report's values.
type Slack struct {
	Delay   time.Duration // that a stall may have added
	Unsent  uint64        // packets that it did not send in time
	Dropped uint64        // packets that it lost
	Bytes   uint64        // of traffic that it did not send in time
}

// moves reports whether the slack touches the values of an event, and so its anomaly flags.
func (s Slack) moves(e events.Event) bool {
	switch e.Body.(type) {
	case events.Delay:
		return s.Delay > 0
	case events.Loss:
		return s.Dropped > 0
	}
	return false
}

// reading is the range of true values that a number in an event may stand for.
type reading struct {
	low, high float64
	why       string // the range is more than one value
}

const labsFault = "the lab's own fault may have changed it"

// The largest values that a report's fields hold, in the units of conditions.
var (
	saturatedDelay = float64(pm.MaxDelay.Microseconds())
	saturatedLoss  = float64(speaker.Percent(pm.MaxLoss))
)

// read returns what the number x in a field of an event stands for.
func (s Setting) read(f Field, e events.Event, x float64) reading {
	switch body := e.Body.(type) {
	case events.Delay:
		if x >= saturatedDelay {
			return reading{x, math.Inf(1), fmt.Sprintf("%s is saturated, and so is %v or more", f.Name, pm.MaxDelay)}
		}
		return reading{x - float64(s.Slack.Delay.Microseconds()), x, labsFault}
	case events.Loss:
		return s.readLoss(f, body, x)
	case events.Bandwidth:
		if s.Slack.Bytes > 0 && s.Interval > 0 {
			most := float64(s.Slack.Bytes) / s.Interval.Seconds()
			onTime := min(max(float64(s.Offered), x-most), x+most)
			return reading{min(x, onTime), max(x, onTime), labsFault}
		}
	}
	return reading{low: x, high: x}
}

func (s Setting) readLoss(f Field, loss events.Loss, x float64) reading {
	if f.Unit != Share {
		most := float64(s.Slack.Unsent + s.Slack.Dropped)
		if strings.HasSuffix(f.Name, "-bytes") {
			most = float64(s.Slack.Bytes)
		}
		return reading{x - most, x + most, labsFault}
	}
	r := reading{x, x, labsFault}
	if total, known := totalLoss(loss); x >= saturatedLoss && known && f.Name == "tx" {
		r.low, r.high = total, total
	} else if x >= saturatedLoss {
		r.high, r.why = 100, fmt.Sprintf("%s is saturated, and no totals say how far above %v it is", f.Name, pm.MaxLoss)
	}
	if packets, known := s.packets(f, loss); known && packets > 0 {
		r.low = max(r.low-100*float64(s.Slack.Dropped)/packets, 0)
	}
	return r
}

// totalLoss works out the percentage that was lost toward the tail from a report's totals, which do not saturate.
func totalLoss(loss events.Loss) (percent float64, known bool) {
	if loss.Sent == nil || loss.Received == nil || *loss.Sent == 0 || *loss.Received > *loss.Sent {
		return 0, false
	}
	return 100 * float64(*loss.Sent-*loss.Received) / float64(*loss.Sent), true
}

// packets returns how many packets a loss percentage was computed from.
func (s Setting) packets(f Field, loss events.Loss) (count float64, known bool) {
	count, known = float64(s.Probes), s.Probes > 0
	// Direct loss counts data toward the tail, but still probes on the way back.
	if loss.Sent != nil && (f.Name == "tx" || !s.CountsData || !known) {
		count, known = float64(*loss.Sent), true
	} else if f.Name == "tx" && s.CountsData {
		return 0, false
	}
	if f.Name == "rx" && loss.Tx != nil {
		lost := float64(*loss.Tx)
		if total, known := totalLoss(loss); known {
			lost = total
		}
		count = math.Round(count * (1 - lost/100)) // only those that arrived were answered
	}
	return count, known
}

// side says where a value lies: below 0 if it is too low for a condition, above 0 if too high, and 0 if it is right.
type side func(value float64) int

func between(low, high float64) side {
	return func(value float64) int {
		switch {
		case value < low:
			return -1
		case value > high:
			return 1
		}
		return 0
	}
}

// judge finds whether all of a reading is right, or none of it.
func (r reading) judge(where side) Finding {
	if low := where(r.low); low == where(r.high) {
		return Finding{Fit: fitOf(low == 0)}
	}
	return doubtful(r.why)
}
