package pcc

import (
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/pm"
)

func TestGNMIDeleteTakesWildcardsAndWhatDoesNotExist(t *testing.T) {
	for name, tt := range map[string]struct {
		path   *gnmi.Path
		meters int
		code   codes.Code
	}{
		"an LSP that does not exist": {path: at("tin/config"), meters: 2},
		"a feature that is off":      {path: at("gold/config/loss"), meters: 2},
		"one LSP":                    {path: at("gold"), meters: 1},
		"every LSP":                  {path: at("*/config/delay")},
		"every feature":              {path: at("gold/config/*"), meters: 1},
		"no key":                     {path: model.Path{}.Child("lsps", "lsp", "config").Proto()},
		"any depth":                  {path: model.Path{}.Child("...", "delay").Proto()},
		"state":                      {at("gold/state"), 2, codes.InvalidArgument},
		"a typo":                     {at("gold/config/dealy"), 2, codes.NotFound},
		"another origin":             {&gnmi.Path{Origin: "cli"}, 2, codes.NotFound},
	} {
		managed(t, setup{}, func(m manager) {
			m.initiate("gold", delay)
			m.initiate("silver", delay)
			_, err := m.gnmi.Set(m.Context(), &gnmi.SetRequest{Delete: []*gnmi.Path{tt.path}})
			m.equal(name+": code", status.Code(err), tt.code)
			m.equal(name+": meters", len(m.running()), tt.meters)
		})
	}
}

func TestGNMIOnlyAWholeContainerIsAtomic(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		m.initiate("gold", delay)
		response, err := m.gnmi.Get(m.Context(), &gnmi.GetRequest{Path: []*gnmi.Path{at("gold/state"), at("gold/state/status")}})
		m.check(err)
		whole, part := response.GetNotification()[0], response.GetNotification()[1]
		m.equal("atomic", []bool{whole.GetAtomic(), part.GetAtomic()}, []bool{true, false})

		m.meter().interval(fast)
		stream := m.subscribe(gnmi.SubscriptionList_STREAM, &gnmi.Subscription{Path: at("gold/.../avg_us")})
		m.expectStream(stream, "[name=gold]/results/delay/one-way avg_us=10000", "sync")
		m.meter().interval(pm.Report{Delay: &pm.DelayReport{Status: pm.Failed}})
		m.expectStream(stream, "delete /avg_us")
	})
}

func TestGNMIStreamRefusesATypoAndASecondList(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		_, err := m.subscribe(gnmi.SubscriptionList_STREAM, &gnmi.Subscription{Path: at("gold/result")}).Recv()
		m.equal("a typo", status.Code(err), codes.Unimplemented)

		stream := m.subscribe(gnmi.SubscriptionList_STREAM, &gnmi.Subscription{Path: at("gold/results")})
		m.expectStream(stream, "sync")
		m.check(stream.Send(&gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: &gnmi.SubscriptionList{}}}))
		_, err = stream.Recv()
		m.equal("a second list", status.Code(err), codes.InvalidArgument)
	})
}

func TestGNMIOnChangeSendsChanges(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		m.initiate("gold", delay)
		stream := m.subscribe(gnmi.SubscriptionList_STREAM,
			&gnmi.Subscription{Path: model.Session().Child("attributes_received").Proto()}, &gnmi.Subscription{Path: at("gold/state")})
		m.expectStream(stream, "/pcep/state attributes_received=1",
			`[name=gold]/state plsp_id=1 dataplane="sr-mpls" status="up" delegated=true delegated_to="pce"`, "sync")
		time.Sleep(time.Minute)
		m.update("acd", delay) // which leaves the LSP's state as it is
		m.expectStream(stream, "/pcep/state attributes_received=2")
	})
}

func TestGNMISuppressRedundant(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		const isUp, isDown = `[name=gold]/results/liveness state="up"`, `[name=gold]/results/liveness state="down"`
		m.initiate("gold", liveness)
		m.meter().interval(up)
		began := time.Now()
		stream := m.subscribe(gnmi.SubscriptionList_STREAM, &gnmi.Subscription{
			Path: at("*/results"), Mode: gnmi.SubscriptionMode_SAMPLE, SampleInterval: uint64(7 * time.Second),
			SuppressRedundant: true, HeartbeatInterval: uint64(time.Minute),
		})
		m.expectStream(stream, isUp, "sync", isUp)
		m.equal("the heartbeat's time", time.Since(began), time.Minute)
		m.meter().interval(down)
		m.expectStream(stream, isDown)
		m.equal("the change's time", time.Since(began), 63*time.Second)
		m.initiateByID(1, true)
		m.expectStream(stream, "delete [name=gold]/results/liveness")
	})
}

func TestGNMIFollowsTheCandidatePaths(t *testing.T) {
	managed(t, steered.with(twoCandidates), func(m manager) {
		const gold = `[name=gold]/state plsp_id=2 dataplane="sr-mpls" status="active" delegated=true delegated_to="pce" ` +
			`color=7 preference=200 binding_sid="4321"`
		m.equal("state", m.get(&gnmi.GetRequest{Prefix: at("gold/state")}), []string{gold})
		stream := m.subscribe(gnmi.SubscriptionList_STREAM, &gnmi.Subscription{Path: at("*/state/status")})
		m.expectStream(stream, `[name=spare]/state status="up"`, `[name=gold]/state status="active"`, "sync")
		m.fail("b")
		m.expectStream(stream, `[name=gold]/state status="down"`, `[name=spare]/state status="active"`)
	})
}

func TestGNMIKeepsSegmentListsApart(t *testing.T) {
	managed(t, steered.with(split), func(m manager) {
		const one, two = "[name=split]/lists/list[id=1]", "[name=split]/lists/list[id=2]"
		first, second := m.running()[0], m.running()[1]
		second.report(up)
		stream := m.subscribe(gnmi.SubscriptionList_STREAM, &gnmi.Subscription{Path: at("split/lists")}, &gnmi.Subscription{Path: at("split/results")})
		m.expectStream(stream, one+`/state status="active" weight=3`, two+`/state status="active" weight=1`,
			two+`/results/liveness state="up" path_id=2`, "sync")
		first.report(down)
		m.expectStream(stream, one+`/results/liveness state="down" path_id=1`, one+`/state status="down" weight=3`)

		m.update("acd", liveness)
		m.meter().report(up)
		m.expectStream(stream, "delete "+one, "delete "+two, `[name=split]/results/liveness state="up"`)
	})
}
