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
	return server.Serve(ctx, listener, target{c})
}

// target keeps the methods that package server needs out of the client's own.
type target struct{ c *Client }

func (t target) Snapshot() []model.Container {
	t.c.mu.Lock()
	defer t.c.mu.Unlock()
	return snapshot(t.c.status())
}

func (t target) Watch(changed func(model.Container)) ([]model.Container, func()) {
	t.c.mu.Lock()
	defer t.c.mu.Unlock()
	t.c.watchers[&changed] = true
	return snapshot(t.c.status()), func() {
		t.c.mu.Lock()
		defer t.c.mu.Unlock()
		delete(t.c.watchers, &changed)
	}
}

func (t target) Configure(changes map[string]func(pm.Config) (pm.Config, error)) error {
	c := t.c
	c.mu.Lock()
	defer c.mu.Unlock()
	type step struct {
		*lsp
		config pm.Config
	}
	var steps []step
	more := 0
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		l := c.lsps.byName[name]
		if l == nil {
			return fmt.Errorf("%w: %q", server.ErrUnknownLSP, name)
		}
		config, err := changes[name](l.Measure)
		if err == nil {
			err = checkMeasure(config, l.dataplane)
		}
		if err != nil {
			return fmt.Errorf("LSP %q: %w", name, err)
		}
		more += int(count(config.Enabled())) - int(count(l.counted))
		if config.Enabled() {
			steps = append(steps, step{l, config})
		} else { // first, to free its place
			steps = slices.Insert(steps, 0, step{l, config})
		}
	}
	if !c.hasRoom(more) {
		return fmt.Errorf("the node measures at most %d LSPs", c.config.Node.MaxMeasuredLSPs)
	}
	var err error
	for _, s := range steps {
		if !s.config.Equal(s.Measure) {
			next := s.plan
			next.Measure, s.provisioned = s.config, revise(s.provisioned, s.Measure, s.config)
			err = errors.Join(err, c.change(s.lsp, next))
		}
	}
	return err
}

func snapshot(status Status) []model.Container {
	now, sent, received := time.Now(), status.Counters.Sent, status.Counters.Received
	all := []model.Container{{Path: model.Session(), Time: now, Leaves: model.SessionState{
		Connected: status.Connected, Held: status.Held, Overwhelmed: status.Overwhelmed,
		OpensSent: sent.Opens, OpensReceived: received.Opens,
		AttributesSent: sent.Attributes, AttributesReceived: received.Attributes, AttributesIgnored: status.Counters.Ignored,
		ReportsSent: sent.Reports, NotificationsSent: sent.Notifications, NotificationsReceived: received.Notifications,
	}}}
	for _, l := range status.LSPs {
		all = append(all, stateContainer(l))
		all = append(all, model.ConfigChanges(l.Name, now, pm.Config{}, l.Measure)...)
		all = append(all, model.ResultsOf(l.Name, now, l.Latest, l.Measure)...)
	}
	return all
}

func stateContainer(l LSPStatus) model.Container {
	return model.Container{
		Path: model.LSP(l.Name).Child(model.State), Time: time.Now(),
		Leaves: model.LSPState{PLSPID: l.PLSPID, Dataplane: l.Dataplane, Status: l.State, Delegated: l.Delegated},
	}
}

// publish builds the containers only if someone is watching.
func (c *Client) publish(build func() []model.Container) {
	if len(c.watchers) == 0 {
		return
	}
	for _, container := range build() {
		for changed := range c.watchers {
			(*changed)(container)
		}
	}
}

func (c *Client) publishState(l *lsp) {
	c.publish(func() []model.Container { return []model.Container{stateContainer(l.status())} })
}

func (c *Client) publishConfig(l *lsp, before pm.Config) {
	c.publish(func() []model.Container { return model.ConfigChanges(l.name, time.Now(), before, l.Measure) })
}

func (c *Client) publishResults(l *lsp, report pm.Report) {
	c.publish(func() []model.Container { return model.ResultsOf(l.name, time.Now(), report, l.Measure) })
}

func (c *Client) publishRemoval(l *lsp) {
	c.publish(func() []model.Container {
		return []model.Container{{Path: model.LSP(l.name), Time: time.Now()}}
	})
}
