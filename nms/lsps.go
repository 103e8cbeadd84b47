package nms

import (
	"context"
	"fmt"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// notified takes one notification, which is nil for the end of the first snapshot.
func (h *head) notified(ctx context.Context, n *gnmi.Notification) {
	for _, gone := range n.GetDelete() {
		switch name, list, below := model.Join(n.GetPrefix(), gone).InList(); {
		case len(below) > 0:
		case list == 0:
			delete(h.lsps, name)
		default:
			delete(h.lsps[name], list)
		}
	}
	name, list, below := model.Join(n.GetPrefix(), nil).InList()
	if name == "" {
		return
	}
	if h.lsps[name] == nil {
		h.lsps[name] = alarms{}
		h.provision(ctx, name)
	}
	if len(below) < 2 || below[0] != model.Results {
		return
	}
	switch result, err := model.DecodeResult(below[1], n); {
	case err != nil:
		h.warn(name, "%s sent a %s result that cannot be read: %v", h.node.Name, below[1], err)
	case result != nil:
		h.emit(events.Event{Peer: h.node.Name, LSP: name, Body: result})
		h.react(ctx, name, list, result)
	}
}

func (h *head) definition(name string) topologies.LSP {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.defined[name]
}

func (h *head) provisionAgain(ctx context.Context) {
	h.mu.Lock()
	names := h.redefined
	h.redefined = nil
	h.mu.Unlock()
	for _, name := range names {
		if h.lsps[name] != nil {
			h.provision(ctx, name)
		}
	}
}

// provision sets an LSP's measurements, if that is the NMS's job.
func (h *head) provision(ctx context.Context, name string) {
	lsp := h.definition(name)
	if !lsp.MeasuredByNMS {
		return
	}
	// Any other failure means that the LSP or the node is gone, and its return provisions it.
	_, err := h.client.Set(ctx, &gnmi.SetRequest{Replace: []*gnmi.Update{model.Replace(name, lsp.Measure)}})
	if refusal := status.Convert(err); refusal.Code() == codes.InvalidArgument {
		h.warn(name, "%s refused the measurements: %s", h.node.Name, refusal.Message())
	}
}

func (h *head) react(ctx context.Context, name string, list te.PathID, result events.Body) {
	set := h.lsps[name][list]
	cause, raised := set.Raise(result, h.definition(name).Measure)
	h.lsps[name][list] = set
	action := h.policy.OnAnomaly
	if cause == events.ByLiveness {
		action = h.policy.OnDown
	}
	if !raised || action != topologies.Reroute {
		return
	}
	done := events.Action{Action: events.ActionReroute, Cause: cause}
	if err := h.config.Reoptimize(ctx, name); err != nil {
		done.Error = err.Error()
	}
	h.emit(events.Event{LSP: name, Body: done})
}

func (h *head) warn(lsp, format string, args ...any) {
	h.emit(events.Event{Peer: h.node.Name, LSP: lsp, Body: events.Warning{Text: fmt.Sprintf(format, args...)}})
}
