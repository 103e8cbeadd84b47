package server

import (
	"errors"
	"io"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pceplab/pceplab/internal/gnmi/model"
)

const maxSubscriptions = 1024

type subscriber struct {
	view
	stream gnmi.GNMI_SubscribeServer
	source Target
}

// Subscribe serves the ONCE, POLL and STREAM modes (gNMI, section 3.5).
func (s *server) Subscribe(stream gnmi.GNMI_SubscribeServer) error {
	request, err := stream.Recv()
	if err != nil {
		return err
	}
	list := request.GetSubscribe()
	if n := len(list.GetSubscription()); n == 0 || n > maxSubscriptions {
		return status.Errorf(codes.InvalidArgument, "the first request has %d subscriptions, not from 1 to %d", n, maxSubscriptions)
	}
	if err := checkForm(list.GetEncoding(), list.GetUseModels()); err != nil {
		return err
	}
	sub := subscriber{view{format: list.GetEncoding(), target: list.GetPrefix().GetTarget()}, stream, s.target}
	for _, subscription := range list.GetSubscription() {
		path, err := resolve(list.GetPrefix(), subscription.GetPath())
		if err != nil {
			return err
		}
		sub.paths = append(sub.paths, path)
	}
	if list.GetMode() == gnmi.SubscriptionList_STREAM {
		return s.follow(sub, list)
	}
	if err := sub.synchronize(s.target.Snapshot(), list.GetUpdatesOnly()); err != nil || list.GetMode() == gnmi.SubscriptionList_ONCE {
		return err
	}
	return sub.answerPolls()
}

func (s subscriber) send(notifications []*gnmi.Notification) error {
	for _, n := range notifications {
		if err := s.stream.Send(&gnmi.SubscribeResponse{Response: &gnmi.SubscribeResponse_Update{Update: n}}); err != nil {
			return err
		}
	}
	return nil
}

func (s subscriber) synchronize(snapshot []model.Container, updatesOnly bool) error {
	if !updatesOnly {
		if err := s.send(s.notifications(snapshot...)); err != nil {
			return err
		}
	}
	return s.stream.Send(&gnmi.SubscribeResponse{Response: &gnmi.SubscribeResponse_SyncResponse{SyncResponse: true}})
}

func (s subscriber) answerPolls() error {
	for {
		switch request, err := s.stream.Recv(); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case request.GetPoll() == nil:
			return status.Error(codes.InvalidArgument, "only a Poll may follow the subscriptions")
		}
		if err := s.synchronize(s.source.Snapshot(), false); err != nil {
			return err
		}
	}
}
