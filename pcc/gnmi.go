package pcc

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"time"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/internal/gnmi/server"
	"github.com/pceplab/pceplab/pm"
)

// ServeGNMI lets an NMS configure and follow the measurements until ctx ends.
// It closes the listener. There is neither TLS nor authentication.
func (c *Client) ServeGNMI(ctx context.Context, listener net.Listener) error {
	return server.Serve(ctx, listener, gnmiTarget{c.head})
}

// gnmiTarget is the head-end as the tree of a gNMI server. Its exported methods take the lock.
type gnmiTarget struct{ *headEnd }

func (t gnmiTarget) Snapshot() []model.Container {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.snapshot()
}

func (t gnmiTarget) Watch(changed func(model.Container)) ([]model.Container, func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	w := t.publisher.add(changed)
	stop := func() { t.locked(func() { t.publisher.remove(w) }) }
	return t.snapshot(), stop
}

// provisioning is what an NMS wants measured on one LSP.
type provisioning struct {
	lsp    *lsp
	config pm.Config
}

func (t gnmiTarget) Configure(plan server.Plan) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	checked, err := t.check(plan(maps.Keys(t.lsps.byName)))
	if err != nil {
		return err
	}
	for _, p := range checked {
		l := p.lsp
		if p.config.Equal(l.Measure) {
			continue
		}
		l.provisioned = revise(l.provisioned, l.Measure, p.config)
		next := l.parameters
		next.Measure = p.config
		err = errors.Join(err, t.change(l, next))
	}
	return err
}

// check works out every change before any is made. Those that turn measurement
// off come first in the result, so that their places are free for the others.
func (t gnmiTarget) check(changes server.Changes) ([]provisioning, error) {
	var off, on []provisioning
	freed := 0
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		l := t.lsps.byName[name]
		if l == nil {
			return nil, fmt.Errorf("%w: %q", server.ErrUnknownLSP, name)
		}
		config, err := changes[name](l.Measure)
		if err == nil {
			err = checkMeasure(config, l.dataplane)
		}
		if err != nil {
			return nil, fmt.Errorf("LSP %q: %w", name, err)
		}
		if l.counted {
			freed++
		}
		if config.Enabled() {
			on = append(on, provisioning{l, config})
		} else {
			off = append(off, provisioning{l, config})
		}
	}
	if !t.meters.hasRoom(len(on) - freed) {
		return nil, fmt.Errorf("the node measures at most %d LSPs", t.config.Node.MaxMeasuredLSPs)
	}
	return append(off, on...), nil
}

func (t gnmiTarget) snapshot() []model.Container {
	status := t.status()
	now, sent, received := time.Now(), status.Counters.Sent, status.Counters.Received
	all := []model.Container{{Path: model.Session(), Time: now, Leaves: model.SessionState{
		Connected:             status.Connected,
		Held:                  status.Held,
		Overwhelmed:           status.Overwhelmed,
		OpensSent:             sent.Opens,
		OpensReceived:         received.Opens,
		AttributesSent:        sent.Attributes,
		AttributesReceived:    received.Attributes,
		AttributesIgnored:     status.Counters.Ignored,
		ReportsSent:           sent.Reports,
		NotificationsSent:     sent.Notifications,
		NotificationsReceived: received.Notifications,
	}}}
	for _, l := range t.lsps.all() {
		all = append(all, stateContainers(l)...)
		all = append(all, model.ConfigChanges(l.name, nil, now, pm.Config{}, l.Measure)...)
		for _, list := range l.lists {
			all = append(all, model.ResultsOf(l.name, list.id, now, list.latest(), l.Measure)...)
		}
	}
	return all
}
