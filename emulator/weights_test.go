package emulator

import (
	"math"
	"slices"
	"testing"
)

func TestApportion(t *testing.T) {
	for _, tt := range []struct {
		weights []uint32
		want    []int
	}{
		{nil, nil},
		{[]uint32{7}, []int{1}},
		{[]uint32{3, 1}, []int{3, 1}},
		{[]uint32{1000, 3000, 6000}, []int{1, 3, 6}},
		{[]uint32{2, 17, 101}, []int{2, 17, 101}},
		{[]uint32{333, 667}, []int{40, 80}},
		{[]uint32{1, math.MaxUint32, 1}, []int{1, 118, 1}},
		{[]uint32{math.MaxUint32, math.MaxUint32 - 1}, []int{60, 60}},
	} {
		if got := apportion(tt.weights, 120); !slices.Equal(got, tt.want) {
			t.Errorf("%v: got %v, want %v", tt.weights, got, tt.want)
		}
	}
}
