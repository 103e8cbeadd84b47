package oracle

import "math"

// falseAlarm is the most that the chance can be that one comparison fails although the product is right.
// A plan has a few hundred comparisons that depend on chance, so fewer than one seed in a million fails by it.
const falseAlarm = 1e-9

// bounds is a closed range. The zero value holds only 0.
type bounds struct{ least, most float64 }

func exactly(x float64) bounds { return bounds{x, x} }

func (b bounds) holds(x float64) bool { return b.least <= x && x <= b.most }

func (b bounds) plus(o bounds) bounds { return bounds{b.least + o.least, b.most + o.most} }

func (b bounds) times(x float64) bounds { return bounds{b.least * x, b.most * x} }

func (b bounds) widened(by float64) bounds { return bounds{b.least - by, b.most + by} }

// hull returns the smallest range that holds both.
func (b bounds) hull(o bounds) bounds { return bounds{min(b.least, o.least), max(b.most, o.most)} }

// either returns the chance that at least one of two independent things happens.
func either(a, b bounds) bounds {
	return bounds{1 - (1-a.least)*(1-b.least), 1 - (1-a.most)*(1-b.most)}
}

// surprise is the negative logarithm of Chernoff's bound on the chance that the number of
// losses among independent trials is as far from its mean as lost is, and on the same side.
// The bound also holds if the trials have different chances, of which chance is the average.
func surprise(lost, trials, chance float64) float64 {
	term := func(seen, expected float64) float64 {
		if seen <= 0 {
			return 0
		}
		return seen * math.Log(seen/max(expected, 0))
	}
	return term(lost, trials*chance) + term(trials-lost, trials*(1-chance))
}

// plausible reports whether some number of losses within lost fits some chance within chance.
// It is wrong about a correct count at most once in 1/risk times.
func plausible(lost bounds, trials float64, chance bounds, risk float64) bool {
	limit := math.Log(2 / risk)
	switch {
	case lost.least > trials*chance.most:
		return surprise(lost.least, trials, chance.most) < limit
	case lost.most < trials*chance.least:
		return surprise(lost.most, trials, chance.least) < limit
	}
	return true
}

// farthest returns how far a sum of independent uniform values can be from its mean. Such a sum
// is sub-Gaussian with its own variance, so it is farther at most once in 1/risk times.
func farthest(variance, risk float64) float64 { return math.Sqrt(2 * variance * math.Log(2/risk)) }

// narrowest returns how little of a range of that width can hold all of n values which are uniform in it,
// whatever is added to each. The chance that they fit into a share s of it is at most n·s^(n-1).
func narrowest(width, n float64) float64 {
	if n < 2 {
		return 0
	}
	return width * math.Pow(falseAlarm/n, 1/(n-1))
}
