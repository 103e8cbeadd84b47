package emulator

import "slices"

// apportion turns weights into whole parts that add up to limit at most. They are exact where that
// is possible. Otherwise each weight gets one part, and the rest follow the method of Sainte-Laguë.
func apportion(weights []uint32, limit int) []int {
	var divisor, sum uint64
	for _, weight := range weights {
		divisor, sum = gcd(divisor, uint64(weight)), sum+uint64(weight)
	}
	parts := slices.Repeat([]int{1}, len(weights))
	if len(weights) == 0 {
		return parts
	}
	for range int(min(sum/divisor, uint64(limit))) - len(weights) {
		neediest := 0
		for i, weight := range weights {
			if uint64(weight)*uint64(2*parts[neediest]+1) > uint64(weights[neediest])*uint64(2*parts[i]+1) {
				neediest = i
			}
		}
		parts[neediest]++
	}
	return parts
}

func gcd(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
