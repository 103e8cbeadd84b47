package server

import (
	"maps"
	"slices"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/protobuf/proto"

	"github.com/pceplab/pceplab/internal/gnmi/model"
)

// redundancy says whether values are sent that the subscriber already has.
type redundancy bool

const (
	everything  redundancy = true
	changesOnly redundancy = false
)

// feed is a view that remembers what it has sent, and so can tell what has changed and what is gone.
type feed struct {
	view
	sent map[string]map[string]*gnmi.Notification // by LSP, and then by the container's path
}

func newFeed(v view, paths ...model.Path) *feed {
	v.paths = paths
	return &feed{view: v, sent: map[string]map[string]*gnmi.Notification{}}
}

// changes returns what an ON_CHANGE subscription sends. Each interval's
// results are a new measurement, even if their values are the old ones.
func (f *feed) changes(containers ...model.Container) (found []*gnmi.Notification) {
	for _, c := range containers {
		_, _, below := c.Path.InList()
		isResult := len(below) > 0 && below[0] == model.Results
		switch {
		case c.Leaves == nil:
			f.forget(c.Path)
			found = append(found, f.notifications(c)...)
		case isResult && f.covers(c.Path):
			found = append(found, f.notifications(c)...) // it replaces the last one, which need not be kept
		default:
			found = append(found, f.news(c, redundancy(isResult))...)
		}
	}
	return found
}

// sample returns what a look at the whole tree sends, which includes the deletion of containers that are gone.
func (f *feed) sample(snapshot []model.Container, wanted redundancy) (found []*gnmi.Notification) {
	gone := map[string]model.Path{}
	for _, containers := range f.sent {
		for key, n := range containers {
			gone[key] = n.GetPrefix().GetElem()
		}
	}
	for _, c := range snapshot {
		delete(gone, c.Path.String())
		found = append(found, f.news(c, wanted)...)
	}
	for _, key := range slices.Sorted(maps.Keys(gone)) {
		found = append(found, f.changes(model.Container{Path: gone[key], Time: time.Now()})...)
	}
	return found
}

func (f *feed) covers(node model.Path) bool {
	return slices.ContainsFunc(f.paths, func(p model.Path) bool { return p.Covers(node) })
}

// forget drops the containers at and below a path within an LSP.
func (f *feed) forget(path model.Path) {
	lsp, _ := path.InLSP()
	maps.DeleteFunc(f.sent[lsp], func(_ string, n *gnmi.Notification) bool {
		return path.Covers(n.GetPrefix().GetElem())
	})
	if len(f.sent[lsp]) == 0 {
		delete(f.sent, lsp)
	}
}

// news returns the notification, if any, that brings the subscriber up to date with one container.
func (f *feed) news(c model.Container, wanted redundancy) []*gnmi.Notification {
	lsp, _ := c.Path.InLSP()
	key := c.Path.String()
	before := f.sent[lsp][key]
	now := &gnmi.Notification{Timestamp: c.Time.UnixNano(), Prefix: &gnmi.Path{Elem: c.Path, Target: f.target}}
	if found := f.notifications(c); found != nil {
		now = found[0]
	} else if before == nil {
		return nil
	}
	if f.sent[lsp] == nil {
		f.sent[lsp] = map[string]*gnmi.Notification{}
	}
	f.sent[lsp][key] = now
	switch n := difference(before, now, wanted); {
	case n.Update == nil && n.Delete == nil:
		return nil
	case now.GetAtomic():
		return []*gnmi.Notification{now}
	default:
		return []*gnmi.Notification{n}
	}
}

// difference returns the updates and deletes that lead from one notification of a container, or nil, to the next.
func difference(before, now *gnmi.Notification, wanted redundancy) *gnmi.Notification {
	n := &gnmi.Notification{Timestamp: now.GetTimestamp(), Prefix: now.GetPrefix()}
	for _, update := range now.GetUpdate() {
		isSame := func(old *gnmi.Update) bool { return proto.Equal(old, update) }
		if wanted == everything || !slices.ContainsFunc(before.GetUpdate(), isSame) {
			n.Update = append(n.Update, update)
		}
	}
	for _, old := range before.GetUpdate() {
		isSameLeaf := func(update *gnmi.Update) bool { return proto.Equal(old.GetPath(), update.GetPath()) }
		if !slices.ContainsFunc(now.GetUpdate(), isSameLeaf) {
			n.Delete = append(n.Delete, old.GetPath())
		}
	}
	return n
}
