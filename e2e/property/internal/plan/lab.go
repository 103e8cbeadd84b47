package plan

import "slices"

// lab follows the steps that define LSPs and restart speakers, as docs/pcc.md and docs/pce.md describe them.
type lab struct {
	State
	configured []LSP // the topology's
	defined    []LSP // as their initiators know them, which after a restart may not be as they run
}

func newLab(start State) lab {
	return lab{State: start.clone(), configured: start.LSPs, defined: slices.Clone(start.LSPs)}
}

// define creates an LSP, or replaces the one of its name.
func (l *lab) define(lsp LSP) { l.LSPs, l.defined = put(l.LSPs, lsp), put(l.defined, lsp) }

func put(lsps []LSP, lsp LSP) []LSP {
	if i := find(lsps, lsp.Name); i >= 0 {
		lsps[i] = lsp
		return lsps
	}
	return append(lsps, lsp)
}

func (l *lab) remove(name string) {
	named := func(lsp LSP) bool { return lsp.Name == name }
	l.LSPs, l.defined = slices.DeleteFunc(l.LSPs, named), slices.DeleteFunc(l.defined, named)
}

// restart has a speaker forget all but the topology.
func (l *lab) restart(speaker string) {
	l.defined = slices.DeleteFunc(l.defined, func(lsp LSP) bool { return lsp.initiator() == speaker })
	for _, lsp := range l.configured {
		if lsp.initiator() == speaker {
			l.defined = append(l.defined, lsp)
		}
	}
	if speaker == PCE {
		l.synchronize()
	} else {
		l.setUpAgain(speaker)
	}
}

// synchronize does what a new PCE does. It leaves the paths of the LSPs that have survived, and
// it leaves alone those that it no longer knows, since no plan lasts until the State Timeout.
func (l *lab) synchronize() {
	for _, lsp := range l.defined {
		if i := find(l.LSPs, lsp.Name); i < 0 {
			l.LSPs = append(l.LSPs, lsp)
		} else if !lsp.ByPCC {
			l.LSPs[i].Measure = lsp.Measure
		}
	}
}

// setUpAgain replaces the LSPs of a head-end by those that their initiators know. Traffic resumes with its LSP.
func (l *lab) setUpAgain(head string) {
	before := l.LSPs
	l.LSPs = slices.DeleteFunc(slices.Clone(before), func(lsp LSP) bool { return lsp.Head == head })
	for _, lsp := range l.defined {
		if lsp.Head != head {
			continue
		}
		if i := find(before, lsp.Name); i >= 0 {
			lsp.Traffic, lsp.Restarts = before[i].Traffic, before[i].Restarts+1
		}
		l.LSPs = append(l.LSPs, lsp)
	}
}
