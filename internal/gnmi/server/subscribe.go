package server

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pceplab/pceplab/internal/gnmi/model"
)

const (
	// backlog is how many changes may wait for one subscriber before its stream is ended.
	backlog = 1 << 14
	// shortestSample is also the shortest measurement interval.
	shortestSample   = time.Second
	maxSubscriptions = 1024
)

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
	if err := checkEncoding(list.GetEncoding()); err != nil {
		return err
	}
	sub := subscriber{view{format: list.GetEncoding(), target: list.GetPrefix().GetTarget()}, stream, s.target}
	for _, subscription := range list.GetSubscription() {
		sub.paths = append(sub.paths, model.Join(list.GetPrefix(), subscription.GetPath()))
	}
	if list.GetMode() == gnmi.SubscriptionList_STREAM {
		return sub.follow(list)
	}
	if err := sub.synchronize(s.target.Snapshot(), list.GetUpdatesOnly()); err != nil || list.GetMode() == gnmi.SubscriptionList_ONCE {
		return err
	}
	return sub.answerPolls()
}

func (s subscriber) send(containers ...model.Container) error {
	for _, n := range s.notifications(containers...) {
		if err := s.stream.Send(&gnmi.SubscribeResponse{Response: &gnmi.SubscribeResponse_Update{Update: n}}); err != nil {
			return err
		}
	}
	return nil
}

func (s subscriber) synchronize(snapshot []model.Container, updatesOnly bool) error {
	if !updatesOnly {
		if err := s.send(snapshot...); err != nil {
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

// sampler sends one path at a fixed interval: a SAMPLE subscription, or the heartbeat of another.
type sampler struct {
	subscriber
	every time.Duration
	next  time.Time
}

// split returns a subscriber for the paths that are sent as they change, and the samplers.
func (s subscriber) split(list *gnmi.SubscriptionList) (subscriber, []*sampler, error) {
	onChange, samplers := s, []*sampler(nil)
	onChange.paths = nil
	for i, subscription := range list.GetSubscription() {
		nanoseconds := subscription.GetHeartbeatInterval()
		if subscription.GetMode() == gnmi.SubscriptionMode_SAMPLE {
			nanoseconds = cmp.Or(subscription.GetSampleInterval(), uint64(shortestSample))
		} else {
			onChange.paths = append(onChange.paths, s.paths[i])
		}
		every := time.Duration(min(nanoseconds, math.MaxInt64))
		if every == 0 {
			continue
		}
		if every < shortestSample {
			return s, nil, status.Errorf(codes.InvalidArgument, "%v: the interval %v is shorter than %v", s.paths[i], every, shortestSample)
		}
		one := s
		one.paths = s.paths[i : i+1]
		samplers = append(samplers, &sampler{one, every, time.Now().Add(every)})
	}
	return onChange, samplers, nil
}

func (s subscriber) follow(list *gnmi.SubscriptionList) error {
	onChange, samplers, err := s.split(list)
	if err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(s.stream.Context())
	defer end(nil)
	changes := make(chan model.Container, backlog)
	snapshot, stop := s.source.Watch(func(c model.Container) {
		select {
		case changes <- c:
		default:
			end(status.Errorf(codes.ResourceExhausted, "the subscriber is %d changes behind", backlog))
		}
	})
	defer stop()
	for err = s.synchronize(snapshot, list.GetUpdatesOnly()); err == nil; {
		var first *sampler
		var due <-chan time.Time
		if len(samplers) > 0 {
			first = slices.MinFunc(samplers, func(a, b *sampler) int { return a.next.Compare(b.next) })
			due = time.After(time.Until(first.next))
		}
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case change := <-changes:
			err = onChange.send(change)
		case <-due:
			first.next = time.Now().Add(first.every)
			err = first.send(s.source.Snapshot()...)
		}
	}
	return err
}
