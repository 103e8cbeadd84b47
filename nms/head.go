package nms

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/internal/speaker/alarm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

const retryInterval = time.Second

// head is the NMS's side of one head-end.
type head struct {
	*NMS
	node    *topologies.Node
	changed chan struct{} // holds a token while redefined may have names

	// The NMS's lock guards these two.
	defined   map[string]topologies.LSP
	redefined []string

	// These belong to run, and last for one subscription.
	client gnmi.GNMIClient
	lsps   map[string]alarms // those that exist
}

// alarms are those of each segment list of one LSP.
type alarms map[te.PathID]alarm.Set

func newHead(n *NMS, node *topologies.Node) *head {
	return &head{NMS: n, node: node, changed: make(chan struct{}, 1), defined: map[string]topologies.LSP{}}
}

// run subscribes again whenever the stream ends, since a node may restart.
func (h *head) run(ctx context.Context) {
	for {
		_ = h.subscribe(ctx) // a node that is down is part of many scenarios, and its PCEP session shows it
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryInterval):
		}
	}
}

func (h *head) subscribe(ctx context.Context) error {
	conn, err := grpc.NewClient("passthrough:///pcc",
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return h.config.Dial(ctx, h.node) }))
	if err != nil {
		return err
	}
	defer conn.Close()
	var receiver sync.WaitGroup
	defer receiver.Wait()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	h.client, h.lsps = gnmi.NewGNMIClient(conn), map[string]alarms{}
	stream, err := h.client.Subscribe(ctx)
	if err != nil {
		return err
	}
	if err := stream.Send(subscription()); err != nil {
		return err
	}
	notifications := make(chan *gnmi.Notification)
	receiver.Go(func() { cancel(receive(ctx, stream, notifications)) })
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case n := <-notifications:
			h.notified(ctx, n)
		case <-h.changed:
			h.provisionAgain(ctx)
		}
	}
}

func subscription() *gnmi.SubscribeRequest {
	list := &gnmi.SubscriptionList{Mode: gnmi.SubscriptionList_STREAM, Encoding: gnmi.Encoding_PROTO}
	lsp := model.LSP(model.Wildcard)
	for _, path := range []model.Path{lsp.Child(model.State), lsp.Child(model.Results), model.AnyList().Child(model.Results)} {
		list.Subscription = append(list.Subscription, &gnmi.Subscription{Path: path.Proto(), Mode: gnmi.SubscriptionMode_ON_CHANGE})
	}
	return &gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: list}}
}

func receive(ctx context.Context, stream gnmi.GNMI_SubscribeClient, to chan<- *gnmi.Notification) error {
	for {
		response, err := stream.Recv()
		if err != nil {
			return err
		}
		select {
		case to <- response.GetUpdate():
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
