package server

import (
	"cmp"
	"context"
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
	shortestSample = time.Second
)

// sampler looks at the tree at a fixed interval.
type sampler struct {
	take  func(snapshot []model.Container) []*gnmi.Notification
	every time.Duration
	next  time.Time
}

// streams is what the subscriptions of a STREAM come to (gNMI, section 3.5.1.5.2).
type streams struct {
	onChange *feed
	sampled  []*feed
	samplers []*sampler
}

func newStreams(v view, list *gnmi.SubscriptionList) (*streams, error) {
	s := &streams{onChange: newFeed(v)}
	for i, subscription := range list.GetSubscription() {
		if err := s.add(newFeed(v, v.paths[i]), subscription); err != nil {
			return nil, err
		}
	}
	// The session's counters move with every message, so they are compared at intervals.
	if slices.ContainsFunc(s.onChange.paths, func(p model.Path) bool { return p.Overlaps(model.Session()) }) {
		s.every(shortestSample, func(snapshot []model.Container) []*gnmi.Notification {
			isOther := func(c model.Container) bool { return !model.Session().Covers(c.Path) }
			return s.onChange.changes(slices.DeleteFunc(snapshot, isOther)...)
		})
	}
	return s, nil
}

// add takes one subscription. f has its path alone.
func (s *streams) add(f *feed, subscription *gnmi.Subscription) error {
	duration := func(nanoseconds uint64) time.Duration { return time.Duration(min(nanoseconds, math.MaxInt64)) }
	whole, changed := duration(subscription.GetHeartbeatInterval()), time.Duration(0)
	switch sample := cmp.Or(duration(subscription.GetSampleInterval()), shortestSample); {
	case subscription.GetMode() != gnmi.SubscriptionMode_SAMPLE:
		s.onChange.paths = append(s.onChange.paths, f.paths...)
	case subscription.GetSuppressRedundant():
		changed = sample
	default:
		whole = sample
	}
	for _, interval := range []time.Duration{whole, changed} {
		if interval != 0 && interval < shortestSample {
			return status.Errorf(codes.InvalidArgument, "%v: the interval %v is shorter than %v", f.paths[0], interval, shortestSample)
		}
	}
	if whole != 0 || changed != 0 {
		s.sampled = append(s.sampled, f)
	}
	s.every(whole, func(snapshot []model.Container) []*gnmi.Notification { return f.sample(snapshot, everything) })
	s.every(changed, func(snapshot []model.Container) []*gnmi.Notification { return f.sample(snapshot, changesOnly) })
	return nil
}

// every adds a sampler, unless the interval is 0.
func (s *streams) every(interval time.Duration, take func([]model.Container) []*gnmi.Notification) {
	if interval != 0 {
		s.samplers = append(s.samplers, &sampler{take, interval, time.Now().Add(interval)})
	}
}

// begin notes what the first snapshot holds, which later ones are compared with.
func (s *streams) begin(snapshot []model.Container) {
	s.onChange.changes(snapshot...)
	for _, f := range s.sampled {
		f.sample(snapshot, everything)
	}
}

// first returns the sampler that is due next, and its timer. Without samplers both are nil.
func (s *streams) first() (*sampler, <-chan time.Time) {
	if len(s.samplers) == 0 {
		return nil, nil
	}
	first := slices.MinFunc(s.samplers, func(a, b *sampler) int { return a.next.Compare(b.next) })
	return first, time.After(time.Until(first.next))
}

func (s *server) follow(sub subscriber, list *gnmi.SubscriptionList) error {
	streams, err := newStreams(sub.view, list)
	if err != nil {
		return err
	}
	ctx, end := context.WithCancelCause(sub.stream.Context())
	defer end(nil)
	s.readers.Go(func() {
		if _, err := sub.stream.Recv(); err == nil { // gNMI, section 3.5.1.1
			end(status.Error(codes.InvalidArgument, "nothing may follow the subscriptions of a STREAM"))
		}
	})
	changes := make(chan model.Container, backlog)
	snapshot, stop := s.target.Watch(func(c model.Container) {
		select {
		case changes <- c:
		default:
			end(status.Errorf(codes.ResourceExhausted, "the subscriber is %d changes behind", backlog))
		}
	})
	defer stop()
	streams.begin(snapshot)
	for err = sub.synchronize(snapshot, list.GetUpdatesOnly()); err == nil; {
		first, due := streams.first()
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case change := <-changes:
			err = sub.send(streams.onChange.changes(change))
		case <-due:
			first.next = time.Now().Add(first.every)
			err = sub.send(first.take(s.target.Snapshot()))
		}
	}
	return err
}
