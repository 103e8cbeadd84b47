package pcc

import "testing"

func TestDraft03AsksItsMetersForMaxima(t *testing.T) {
	for node, want := range map[string]bool{"": false, "dialect: draft-03": true} {
		run(t, setup{node: node, rest: "lsps: [{name: gold, from: a, to: d, initiator: pcc, path: [b, d], measure: {delay: {}}}]"}, func(r *rig) {
			r.equal(node, r.meter().observer.Maxima, want)
		})
	}
}
