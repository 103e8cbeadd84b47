package scenarios

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Create has each LSP's initiator set it up. Like Update and Delete, it succeeds
// even if the other speaker refuses: the answer is an event, for the next step to expect.
func (l *Lab) Create(lsps ...topologies.LSP) error {
	if err := l.inventory.add(lsps); err != nil {
		return err
	}
	var names []string
	for _, lsp := range lsps {
		names = append(names, lsp.Name)
	}
	return l.act("create", match.Abridge(names), func() error {
		for _, lsp := range lsps {
			l.announce(lsp)
			err := l.command(func(ctx context.Context) error {
				if lsp.Initiator == topologies.ByPCC {
					return l.pcc(lsp.From).Create(ctx, lsp)
				}
				return l.pce(pceOf(lsp.From.Domain)).Initiate(ctx, lsp)
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Update has an LSP's initiator change its path, constraints or measurement.
func (l *Lab) Update(lsp topologies.LSP) error {
	if err := l.inventory.replace(lsp); err != nil {
		return err
	}
	return l.act("update", lsp.Name, func() error {
		l.announce(lsp)
		return l.command(func(ctx context.Context) error {
			if head := l.pcc(lsp.From); lsp.Initiator == topologies.ByPCC && head != nil {
				return head.Update(ctx, lsp)
			}
			return l.pce(pceOf(lsp.From.Domain)).Update(ctx, lsp)
		})
	})
}

// Delete has an LSP's initiator remove it.
func (l *Lab) Delete(name string) error {
	lsp, err := l.inventory.remove(name)
	if err != nil {
		return err
	}
	return l.act("delete", name, func() error {
		return l.command(func(ctx context.Context) error {
			if lsp.Initiator == topologies.ByPCC {
				return l.pcc(lsp.From).Delete(ctx, name)
			}
			return l.pce(pceOf(lsp.From.Domain)).Remove(ctx, name)
		})
	})
}

// LSP returns an LSP as it was last created or updated, to change and give to Update.
func (l *Lab) LSP(name string) (topologies.LSP, error) { return l.inventory.lsp(name) }

// Request sends a PCReq from the request's head-end. The PCRep is a reply event.
func (l *Lab) Request(r topologies.Request) error {
	if _, err := l.inventory.embeddedPCC(r.From.Name); err != nil {
		return err
	}
	return l.act("request", "from "+r.From.Name, func() error {
		return l.command(func(ctx context.Context) error { return l.pcc(r.From).Request(ctx, r) })
	})
}

// Send writes bytes, as they are, to a PCEP connection. One of from and to is a
// node and the other "pce"; a node's to may be empty.
func (l *Lab) Send(from, to string, data []byte) error {
	node, fromPCE, err := l.inventory.connection(from, to)
	if err != nil {
		return err
	}
	return l.act("send", fmt.Sprintf("%d bytes from %s", len(data), from), func() error {
		return l.command(func(context.Context) error {
			if fromPCE {
				return l.pce(pceOf(node.Domain)).SendRaw(node, data)
			}
			return l.pcc(node).SendRaw(data)
		})
	})
}

// Traffic sends data through an LSP, at a rate counted at the IP layer, until it is changed. 0 stops it.
func (l *Lab) Traffic(name string, rate units.Rate) error {
	lsp, err := l.inventory.loadable(name)
	if err != nil {
		return err
	}
	return l.act("traffic", fmt.Sprintf("%s: %v", name, rate), func() error {
		if err := l.network.Router(lsp.From).SendTraffic(name, rate); err != nil {
			return l.failed(err.Error())
		}
		l.journal.Add(events.Event{LSP: name, Body: events.Traffic{Rate: events.BytesPerSecond(rate)}})
		return nil
	})
}

// answerPatience is how long a speaker waits for its peer to answer a step's message.
const answerPatience = 30 * time.Second

// command has a speaker send something. The step fails if it cannot, or if no answer comes.
func (l *Lab) command(send func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(l.ctx, answerPatience)
	defer cancel()
	err := send(ctx)
	_, refused := errors.AsType[*pce.RefusedError](err)
	_, noPath := errors.AsType[*pce.NoPathError](err)
	switch {
	case err == nil || refused || noPath || errors.Is(err, pce.ErrBudget):
		return nil
	case l.ctx.Err() != nil:
		return context.Cause(l.ctx)
	case ctx.Err() != nil:
		return l.failed(fmt.Sprintf("no answer came within %v", answerPatience))
	}
	return l.failed(err.Error())
}

// announce tells those who learn of an LSP from configuration, and not over PCEP.
func (l *Lab) announce(lsp topologies.LSP) {
	if head := l.pcc(lsp.From); head != nil && lsp.Initiator == topologies.ByPCE {
		head.SetPolicy(lsp)
	}
	if l.speakers.nms != nil {
		l.speakers.nms.Manage(lsp)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.record.changes = append(l.record.changes, report.Change{T: l.Now(), LSP: lsp})
}

// latest is like LSP, for goroutines other than the one that takes the steps.
func (l *Lab) latest(name string) (topologies.LSP, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, change := range slices.Backward(l.record.changes) {
		if change.LSP.Name == name {
			return change.LSP, nil
		}
	}
	return l.topology.LSP(name)
}
