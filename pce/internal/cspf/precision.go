package cspf

import (
	"slices"

	"github.com/pceplab/pceplab/internal/spf"
	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Assess judges a path against an SLO, on the histories of its links.
func Assess(v *ted.View, slo *te.Precision, path Path) history.Verdict {
	return v.Judge(slo).Assess(indexes(path)...)
}

func indexes(path Path) []int {
	keys := make([]int, len(path))
	for i, port := range path {
		keys[i] = port.Index
	}
	return keys
}

// brokenSLO returns nil if a path meets every SLO. Otherwise it finds some of
// its ports that break one even by themselves: no answer can use them all.
func (p *problem) brokenSLO(request int, path Path) conflict {
	for _, judge := range p.judges {
		meets := func(ports Path) bool {
			before := judge.Work
			met := judge.Assess(indexes(ports)...).Met
			p.budget.spend(judge.Work - before)
			return met
		}
		if meets(path) {
			continue
		}
		for i := len(path) - 1; i >= 0 && !p.budget.exhausted(); i-- {
			if rest := slices.Delete(slices.Clone(path), i, i+1); !meets(rest) {
				path = rest
			}
		}
		return leaveAny(request, path)
	}
	return nil
}

// hopeless spots an SLO that is below what any path has ever done, which would otherwise use up the budget.
func (p *problem) hopeless() bool {
	return slices.ContainsFunc(p.judges, func(judge *history.Judge) bool {
		tree := spf.Toward(p.view.Topology, p.To, func(port *topologies.Port) float64 {
			if !p.usable[port.Index] {
				return spf.Unusable
			}
			return judge.Floor(port.Index)
		})
		return judge.Hopeless(tree.Distance[p.From.Index])
	})
}
