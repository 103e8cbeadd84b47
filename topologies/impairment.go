package topologies

import (
	"fmt"
	"math"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/units"
)

// Impairment is what happens to the packets that leave through a port.
// The zero value does nothing to them.
type Impairment struct {
	Delay     time.Duration
	Jitter    time.Duration // each packet's delay is uniform within Delay ± Jitter, and never below 0
	Loss      units.Ratio
	Burst     float64    // mean length of a run of lost packets; 0 means that losses are independent
	Rate      units.Rate // 0 means unlimited
	Reorder   units.Ratio
	Duplicate units.Ratio
	Corrupt   units.Ratio
	Buffer    uint32 // packets that can wait for the Rate, with the one being sent; 0 means 1,000
}

// ImpairmentChange has a pointer for each field of [Impairment], by the same
// name. A nil one leaves that field as it is:
//
//	ImpairmentChange{Delay: new(30 * time.Millisecond), Loss: new(units.Percent)}
type ImpairmentChange topofile.Impairment

// With returns i with the fields that c sets.
func (i Impairment) With(c ImpairmentChange) Impairment {
	set(&i.Delay, c.Delay)
	set(&i.Jitter, c.Jitter)
	set(&i.Loss, c.Loss)
	set(&i.Burst, c.Burst)
	set(&i.Rate, c.Rate)
	set(&i.Buffer, c.Buffer)
	set(&i.Reorder, c.Reorder)
	set(&i.Duplicate, c.Duplicate)
	set(&i.Corrupt, c.Corrupt)
	return i
}

// set stores a value that was given.
func set[T any](field, given *T) {
	if given != nil {
		*field = *given
	}
}

const (
	maxDelay  = time.Hour
	maxJitter = 2 * time.Second // netem cuts jitter to 2^31 ns without saying so
	maxBurst  = 1_000_000
	maxBuffer = 1_000_000
	minRate   = 8 * units.Bit // netem counts whole bytes per second
)

// Validate refuses what netem cannot do. The error begins with the YAML key.
func (i Impairment) Validate() error {
	for _, share := range []struct {
		key   string
		value units.Ratio
	}{{"loss", i.Loss}, {"reorder", i.Reorder}, {"duplicate", i.Duplicate}, {"corrupt", i.Corrupt}} {
		if !within(share.value, 0, 1) {
			return fmt.Errorf("%s: %v is not from 0%% to 100%%", share.key, share.value)
		}
	}
	// Between two runs of losses at least one packet gets through, unless none ever does.
	mostLoss := units.Ratio(i.Burst / (i.Burst + 1))
	switch {
	case !within(i.Delay, 0, maxDelay):
		return fmt.Errorf("delay: %v is not from 0s to 1h", i.Delay)
	case !within(i.Jitter, 0, maxJitter):
		return fmt.Errorf("jitter: %v is not from 0s to %v", i.Jitter, maxJitter)
	case i.Rate != 0 && !within(i.Rate, minRate, math.MaxFloat32):
		return fmt.Errorf("rate: %v is neither 0, for unlimited, nor a rate of at least %v", i.Rate, minRate)
	case i.Buffer > maxBuffer:
		return fmt.Errorf("buffer: %d is neither 0, for the default, nor from 1 to %d packets", i.Buffer, maxBuffer)
	case i.Reorder > 0 && i.Delay == 0:
		return fmt.Errorf("reorder: %v needs a delay, since packets are reordered by skipping it", i.Reorder)
	case i.Burst != 0 && !within(i.Burst, 1, maxBurst):
		return fmt.Errorf("burst: %v is neither 0, for independent losses, nor from 1 to %d packets", i.Burst, maxBurst)
	case i.Burst != 0 && i.Loss > mostLoss && i.Loss < 1:
		return fmt.Errorf("burst: runs of %v packets cannot add up to a loss of %v; the most is %.4g%%", i.Burst, i.Loss, mostLoss.Percent())
	}
	return nil
}

// within is false for NaN.
func within[T ~int64 | ~float64](v, low, high T) bool { return v >= low && v <= high }
