package history

import (
	"cmp"
	"math"
	"slices"
)

// maxBins bounds a distribution. Up to that many distinct values it is exact.
const maxBins = 64

// MaxBucketSize is the most bytes that one step of one metric takes.
const MaxBucketSize = 80 + 16*maxBins

// Bin is the weight of the samples that are at most Value, and above the bin before.
type Bin struct {
	Value, Weight float64
}

// Distribution is a histogram in ascending order. It is never changed, so it can be shared.
type Distribution []Bin

// Constant is the distribution of a single value.
func Constant(value float64) Distribution { return Distribution{{value, 1}} }

// NewDistribution takes over bins, which may be in any order.
func NewDistribution(bins ...Bin) Distribution {
	bins = slices.DeleteFunc(bins, func(b Bin) bool { return b.Weight <= 0 })
	slices.SortFunc(bins, compareBins)
	// Dropping bits of the mantissa gives ever coarser grids that nest, so
	// however often a value is merged it rises by no more than one cell.
	for dropped := 0; dropped == 0 || len(bins) > maxBins; dropped = max(dropped+1, 40) {
		kept := bins[:0]
		for _, b := range bins {
			last := len(kept) - 1
			if last >= 0 && math.Float64bits(kept[last].Value)>>dropped == math.Float64bits(b.Value)>>dropped {
				kept[last] = Bin{b.Value, kept[last].Weight + b.Weight}
			} else {
				kept = append(kept, b)
			}
		}
		bins = kept
	}
	return slices.Clone(bins)
}

func compareBins(a, b Bin) int { return cmp.Compare(a.Value, b.Value) }

// pool puts the samples of several distributions together.
func pool(parts ...Distribution) Distribution {
	if len(parts) == 1 {
		return parts[0]
	}
	return NewDistribution(slices.Concat(parts...)...)
}

// plus is the distribution of the sum of a sample from each, taking them to be independent.
func (d Distribution) plus(o Distribution) Distribution {
	total := o.total()
	sums := make([]Bin, 0, len(d)*len(o))
	for _, a := range d {
		for _, b := range o {
			sums = append(sums, Bin{a.Value + b.Value, a.Weight * b.Weight / total})
		}
	}
	return NewDistribution(sums...)
}

func (d Distribution) total() float64 { return d.within(math.Inf(1)) }

func (d Distribution) within(threshold float64) (weight float64) {
	for _, b := range d {
		if b.Value <= threshold {
			weight += b.Weight
		}
	}
	return weight
}
