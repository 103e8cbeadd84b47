package measure

import (
	"testing"
	"time"
)

func TestLostTimeIsCountedOnce(t *testing.T) {
	type probe struct{ due, sent int } // in milliseconds, as is want
	for _, tt := range []struct {
		name   string
		probes []probe
		want   int
	}{
		{"within the tolerance", []probe{{100, 120}}, 0},
		{"apart", []probe{{100, 130}, {200, 250}}, 80},
		{"overlapping", []probe{{100, 200}, {150, 201}, {160, 210}}, 110},
		{"out of order", []probe{{150, 200}, {100, 201}}, 101},
		{"reaching into an earlier stall", []probe{{100, 150}, {200, 250}, {120, 251}}, 151},
	} {
		var n Node
		for _, p := range tt.probes {
			n.countProbe(time.Duration(p.due)*ms, time.Duration(p.sent)*ms, time.Second)
		}
		equal(t, tt.name, n.lateness.Lost, time.Duration(tt.want)*ms)
	}
}
