package pcc

import (
	"time"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/pm"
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
		p.publish(stateContainer(l.status()))
	}
}

func (p *publisher) publishConfig(l *lsp, before pm.Config) {
	if p.isWatched() {
		p.publish(model.ConfigChanges(l.name, time.Now(), before, l.Measure)...)
	}
}

func (p *publisher) publishResults(list *segmentList, report pm.Report) {
	if l := list.lsp; p.isWatched() && list == l.lists[0] {
		p.publish(model.ResultsOf(l.name, time.Now(), report, l.Measure)...)
	}
}

func (p *publisher) publishRemoval(l *lsp) {
	if p.isWatched() {
		p.publish(model.Container{Path: model.LSP(l.name), Time: time.Now()})
	}
}

func stateContainer(l LSPStatus) model.Container {
	return model.Container{
		Path:   model.LSP(l.Name).Child(model.State),
		Time:   time.Now(),
		Leaves: model.LSPState{PLSPID: l.PLSPID, Dataplane: l.Dataplane, Status: l.State, Delegated: l.Delegated},
	}
}
