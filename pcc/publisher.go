package pcc

import (
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// publisher passes each change of an LSP to the gNMI subscriptions. While there
// is no subscription, it does not build the containers.
type publisher struct {
	watchers map[*watcher]bool
}

// watcher is one subscription.
type watcher struct {
	changed func(model.Container)
}

func newPublisher() *publisher { return &publisher{watchers: map[*watcher]bool{}} }

func (p *publisher) add(changed func(model.Container)) *watcher {
	w := &watcher{changed}
	p.watchers[w] = true
	return w
}

func (p *publisher) remove(w *watcher) { delete(p.watchers, w) }

func (p *publisher) isWatched() bool { return len(p.watchers) > 0 }

func (p *publisher) publish(containers ...model.Container) {
	for _, container := range containers {
		for w := range p.watchers {
			w.changed(container)
		}
	}
}

func (p *publisher) publishState(l *lsp) {
	if p.isWatched() {
		p.publish(stateContainers(l)...)
	}
}

// publishParameters follows a change of an LSP, which measured before and no longer has the dropped lists.
func (p *publisher) publishParameters(l *lsp, before pm.Config, dropped []*segmentList) {
	if !p.isWatched() {
		return
	}
	for _, list := range dropped {
		gone := model.List(l.name, list.id)
		if list.id == 0 {
			gone = gone.Child(model.Results)
		}
		p.publish(model.Container{Path: gone, Time: time.Now()})
	}
	ids := make([]te.PathID, len(l.lists))
	for i, list := range l.lists {
		ids[i] = list.id
	}
	p.publish(model.ConfigChanges(l.name, ids, time.Now(), before, l.Measure)...)
}

func (p *publisher) publishResults(list *segmentList, report pm.Report) {
	if l := list.lsp; p.isWatched() {
		p.publish(model.ResultsOf(l.name, list.id, time.Now(), report, l.Measure)...)
	}
}

func (p *publisher) publishRemoval(l *lsp) {
	if p.isWatched() {
		p.publish(model.Container{Path: model.LSP(l.name), Time: time.Now()})
	}
}

// stateContainers returns the state of an LSP, and of each of its several segment lists.
func stateContainers(l *lsp) []model.Container {
	s, now := l.status(), time.Now()
	state := model.LSPState{
		PLSPID: s.PLSPID, Dataplane: s.Dataplane, Status: s.State, Delegated: s.Delegated,
		DelegatedTo: s.DelegatedTo, Color: s.Color, BindingSID: s.BindingSID,
	}
	if s.Color != 0 {
		state.Preference = new(s.Preference)
	}
	all := []model.Container{{Path: model.LSP(l.name).Child(model.State), Time: now, Leaves: state}}
	for _, list := range l.lists {
		if list.id != 0 {
			leaves := model.ListState{Status: events.LSPState(list.state().String()), Weight: list.weight}
			path := model.List(l.name, list.id).Child(model.State)
			all = append(all, model.Container{Path: path, Time: now, Leaves: leaves})
		}
	}
	return all
}
