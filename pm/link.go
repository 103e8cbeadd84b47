package pm

import (
	"cmp"
	"math/bits"
	"slices"
	"time"

	"github.com/pceplab/pceplab/units"
)

// LinkInterval is what one direction of a link did in one measurement interval.
type LinkInterval struct {
	// Start is a multiple of Length, so that the intervals of all links line
	// up. A link's first interval may have been observed only in part.
	Start  time.Time
	Length time.Duration

	Status   Status // unless it is Active, there are no delays
	Sent     int    // probes
	Received int    // of those, how many reached the far end
	Loss     units.Ratio

	// The one-way delay. Variation is 0 if it was not measured.
	Avg, Min, Max, Variation time.Duration
	Delays                   Histogram

	Rate    units.Rate // what the link carried
	HasRate bool       // false if its counter could not be read
}

// Histogram is a distribution of delays: its buckets that are not empty, in
// rising order. A bucket is less than 1 % wide. The zero value has no sample.
type Histogram []Bucket

// Bucket counts samples that are close together.
type Bucket struct {
	Max   time.Duration // the largest of them
	Count uint64
}

// bucketBits is the number of leading bits that the delays of a bucket have in common.
const bucketBits = 8

// floor returns the least delay of the bucket that holds d.
func floor(d time.Duration) time.Duration {
	shift := max(bits.Len64(uint64(d))-bucketBits, 0)
	return d >> shift << shift
}

// Add counts a delay, which is not negative, count times.
func (h *Histogram) Add(delay time.Duration, count uint64) {
	i, found := slices.BinarySearchFunc(*h, floor(delay), func(b Bucket, d time.Duration) int { return cmp.Compare(floor(b.Max), d) })
	switch {
	case found:
		(*h)[i] = Bucket{max((*h)[i].Max, delay), (*h)[i].Count + count}
	case count > 0:
		*h = slices.Insert(*h, i, Bucket{delay, count})
	}
}
