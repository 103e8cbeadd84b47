package oracle

import (
	"math"
	"testing"
)

// binomial is the exact chance of k losses in n trials.
func binomial(k, n, p float64) float64 {
	logFactorial := func(x float64) float64 {
		value, _ := math.Lgamma(x + 1)
		return value
	}
	return math.Exp(logFactorial(n) - logFactorial(k) - logFactorial(n-k) + k*math.Log(p) + (n-k)*math.Log1p(-p))
}

func TestCorrectCountsAreRefusedNoMoreOftenThanStated(t *testing.T) {
	for _, trials := range []float64{1, 4, 10, 100, 3000} {
		for _, chance := range []float64{0.01, 0.2, 0.5, 0.9} {
			refused := 0.0
			for lost := 0.0; lost <= trials; lost++ {
				if !plausible(exactly(lost), trials, exactly(chance), falseAlarm) {
					refused += binomial(lost, trials, chance)
				}
			}
			if refused > falseAlarm {
				t.Errorf("%v trials at %v are refused with a chance of %v", trials, chance, refused)
			}
			if trials == 3000 && refused < falseAlarm/1000 {
				t.Errorf("%v trials at %v are refused with a chance of only %v, so the bounds are loose", trials, chance, refused)
			}
		}
	}
}

func TestPlausible(t *testing.T) {
	for name, c := range map[string]struct {
		lost, chance bounds
		want         bool
	}{
		"no loss on a sound path":          {exactly(0), exactly(0), true},
		"one loss on a sound path":         {exactly(1), exactly(0), false},
		"total loss on a dead path":        {exactly(1000), exactly(1), true},
		"one arrival on a dead path":       {exactly(999), exactly(1), false},
		"half the loss":                    {exactly(100), exactly(0.2), false},
		"half as much again":               {exactly(300), exactly(0.2), false},
		"a loss that fits one chance":      {exactly(300), bounds{0, 0.3}, true},
		"a saturated loss that may be all": {bounds{504, 1000}, exactly(1), true},
	} {
		if got := plausible(c.lost, 1000, c.chance, falseAlarm); got != c.want {
			t.Errorf("%s: plausible is %v", name, got)
		}
	}
}
