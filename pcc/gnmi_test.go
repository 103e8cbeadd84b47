package pcc

import (
	"context"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/openconfig/gnmi/proto/gnmi"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/test/bufconn"

	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/pm"
)

// manager is a gNMI client of the rig's PCC.
type manager struct {
	*rig
	gnmi gnmi.GNMIClient
}

func managed(t *testing.T, s setup, test func(manager)) {
	t.Helper()
	connected(t, s, func(r *rig) {
		listener := bufconn.Listen(1 << 16)
		go func() {
			if err := r.client.ServeGNMI(r.Context(), listener); err != nil {
				r.Errorf("ServeGNMI: %v", err)
			}
		}()
		conn, err := grpc.NewClient("passthrough:///a", grpc.WithTransportCredentials(insecure.NewCredentials()),
			grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }))
		r.check(err)
		defer conn.Close()
		test(manager{r, gnmi.NewGNMIClient(conn)})
	})
}

// at reads "gold/config/delay" as a path within an LSP.
func at(path string) *gnmi.Path {
	names := strings.Split(path, "/")
	return model.LSP(names[0]).Child(names[1:]...).Proto()
}

func to(path, json string) *gnmi.Update {
	return &gnmi.Update{Path: at(path), Val: &gnmi.TypedValue{Value: &gnmi.TypedValue_JsonVal{JsonVal: []byte(json)}}}
}

func (m manager) set(updates ...*gnmi.Update) error {
	_, err := m.gnmi.Set(m.Context(), &gnmi.SetRequest{Update: updates})
	return err
}

// show writes a notification in a line.
func show(n *gnmi.Notification) string {
	var w words
	w.add(n == nil, "sync")
	w.add(n.GetUpdate() != nil, "%v", model.Path(n.GetPrefix().GetElem()))
	for _, path := range n.GetDelete() {
		w.add(true, "delete %v", model.Path(path.GetElem()))
	}
	for _, u := range n.GetUpdate() {
		w.add(true, "%s=%s", u.GetPath().GetElem()[0].GetName(), u.GetVal().GetJsonVal())
	}
	return strings.ReplaceAll(strings.Join(w, " "), "/lsps/lsp", "")
}

func (m manager) get(request *gnmi.GetRequest) (lines []string) {
	response, err := m.gnmi.Get(m.Context(), request)
	if err != nil {
		return []string{status.Code(err).String()}
	}
	for _, n := range response.GetNotification() {
		lines = append(lines, show(n))
	}
	return lines
}

func (m manager) subscribe(mode gnmi.SubscriptionList_Mode, subscriptions ...*gnmi.Subscription) gnmi.GNMI_SubscribeClient {
	ctx, cancel := context.WithTimeout(m.Context(), time.Hour) // or Keepalives would let a test wait for ever
	m.Cleanup(cancel)
	stream, err := m.gnmi.Subscribe(ctx)
	m.check(err)
	list := &gnmi.SubscriptionList{Mode: mode, Subscription: subscriptions}
	m.check(stream.Send(&gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Subscribe{Subscribe: list}}))
	return stream
}

func (m manager) expectStream(stream gnmi.GNMI_SubscribeClient, want ...string) {
	m.Helper()
	for _, line := range want {
		response, err := stream.Recv()
		if err != nil {
			m.equal("the end", err.Error(), line)
			return
		}
		m.equal("notification", show(response.GetUpdate()), line)
	}
}

func TestGNMICapabilitiesAndGet(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		can, err := m.gnmi.Capabilities(m.Context(), &gnmi.CapabilityRequest{})
		m.check(err)
		m.equal("model and version", []string{can.GetSupportedModels()[0].GetName(), can.GetGNMIVersion()}, []string{"pceplab-pm", "0.10.0"})
		m.initiate("gold", boundedDelay)
		m.meter().interval(slow)
		for _, tt := range []struct {
			request *gnmi.GetRequest
			want    string
		}{
			{&gnmi.GetRequest{Type: gnmi.GetRequest_CONFIG},
				`[name=gold]/config/delay modes=["one-way"] protocol="stamp" transmit_ms=1000 interval_s=300 report_s=3600 upper=25000`},
			{&gnmi.GetRequest{Prefix: at("*/state")}, `[name=gold]/state plsp_id=1 dataplane="sr-mpls" status="up" delegated=true delegated_to="pce"`},
			{&gnmi.GetRequest{Path: []*gnmi.Path{at("gold/.../avg_us")}}, `[name=gold]/results/delay/one-way avg_us=30000`},
			{&gnmi.GetRequest{Prefix: model.Session().Child("attributes_received").Proto()}, `/pcep/state attributes_received=1`},
			{&gnmi.GetRequest{Prefix: at("silver")}, "NotFound"},
			{&gnmi.GetRequest{Prefix: at("gold/stat")}, "Unimplemented"},
			{&gnmi.GetRequest{Prefix: &gnmi.Path{Origin: "cli"}}, "Unimplemented"},
			{&gnmi.GetRequest{UseModels: []*gnmi.ModelData{{Name: "openconfig-mpls"}}}, "Unimplemented"},
			{&gnmi.GetRequest{
				UseModels: []*gnmi.ModelData{{Name: model.Name}}, Prefix: &gnmi.Path{Origin: model.Name}, Path: []*gnmi.Path{at("gold/state/status")},
			}, `[name=gold]/state status="up"`},
			{&gnmi.GetRequest{Encoding: gnmi.Encoding_ASCII}, "Unimplemented"},
		} {
			m.equal(fmt.Sprint(tt.request), m.get(tt.request), []string{tt.want})
		}
	})
}

func TestGNMISetIsReportedAndOutlastsAPCUpd(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		m.initiate("gold", liveness)
		m.check(m.set(to("gold/config/delay", `{}`), to("gold/config/delay/upper", `25000`)))
		m.meter().report(slow)
		m.expect(m.received(), "gold up abd C D +delay +liveness", "gold up abd C D +delay +liveness one-way=30ms A")
		m.expect(m.update("acd", pm.Config{}), "gold up acd C D srp[2] +delay")
		config, _ := m.meter().settings()
		m.equal("config", config, boundedDelay)

		_, err := m.gnmi.Set(m.Context(), &gnmi.SetRequest{Delete: []*gnmi.Path{at("gold/config/delay")}})
		m.check(err)
		m.expect(m.received(), "gold up acd C D")
		m.expect(m.update("acd", pm.Config{}), "gold up acd C D srp[3]")
	})
}

func TestGNMISetOnAQuietLSPStaysOutOfPCEP(t *testing.T) {
	managed(t, setup{rest: "lsps: [{name: gold, from: a, to: d, local: {quiet: true}}]"}, func(m manager) {
		m.initiate("gold", pm.Config{})
		m.check(m.set(to("gold/config", `{"delay": {}}`)))
		m.meter().report(slow)
		m.expect(m.received(), "gold up abd C D")
		m.expect(m.update("acd", pm.Config{}), "gold up acd C D srp[2]")
		m.meter()
	})
}

func TestGNMISetIsAllOrNothing(t *testing.T) {
	managed(t, setup{node: "max-measured-lsps: 1"}, func(m manager) {
		m.initiate("gold", pm.Config{})
		m.initiate("silver", pm.Config{})
		for _, tt := range []struct {
			update *gnmi.Update
			code   codes.Code
			says   string
		}{
			{to("tin/config/delay", `{}`), codes.NotFound, `"tin"`},
			{to("silver/confgi", `{}`), codes.NotFound, "has no path"},
			{to("silver/config", `{"dealy": {}}`), codes.InvalidArgument, "unknown feature"},
			{to("silver/state/status", `"up"`), codes.InvalidArgument, "cannot be set"},
			{to("silver/config/dealy", `{}`), codes.NotFound, "the features are bandwidth, delay"},
			{to("silver/config/liveness/upper", `1`), codes.NotFound, `liveness has no leaf "upper"`},
			{to("silver/config", `[`), codes.InvalidArgument, "not an object of features"},
			{to("silver/config/delay/modes", `["sideways"]`), codes.InvalidArgument, "one-way, two-way, loopback"},
			{to("silver/config/delay/report_s", `5`), codes.InvalidArgument, "longer than the report interval"},
			{to("silver/config/delay/upper", `1e300`), codes.InvalidArgument, "delay upper"},
			{to("silver/config/delay", `{}`), codes.InvalidArgument, "at most 1 LSPs"},
		} {
			refusal := status.Convert(m.set(to("gold/config/loss", `{}`), tt.update))
			if refusal.Code() != tt.code || !strings.Contains(refusal.Message(), tt.says) {
				m.Errorf("%v: got %v, want %v with %q", tt.update, refusal, tt.code, tt.says)
			}
		}
		m.equal("meters", len(m.running()), 0)
	})
}

func TestGNMISubscribe(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		const isUp, isDown = `[name=gold]/results/liveness state="up"`, `[name=gold]/results/liveness state="down"`
		results := &gnmi.Subscription{Path: at("*/results")}
		m.initiate("gold", liveness)
		m.meter().interval(up)
		m.expectStream(m.subscribe(gnmi.SubscriptionList_ONCE, results), isUp, "sync", "EOF")

		polled, streamed := m.subscribe(gnmi.SubscriptionList_POLL, results), m.subscribe(gnmi.SubscriptionList_STREAM, results)
		sampled := m.subscribe(gnmi.SubscriptionList_STREAM,
			&gnmi.Subscription{Path: results.GetPath(), Mode: gnmi.SubscriptionMode_SAMPLE, SampleInterval: uint64(time.Minute)})
		for _, stream := range []gnmi.GNMI_SubscribeClient{polled, streamed, sampled} {
			m.expectStream(stream, isUp, "sync")
		}
		began := time.Now()
		m.meter().interval(down)
		m.check(polled.Send(&gnmi.SubscribeRequest{Request: &gnmi.SubscribeRequest_Poll{Poll: &gnmi.Poll{}}}))
		m.expectStream(polled, isDown, "sync")
		m.expectStream(streamed, isDown)
		m.expectStream(sampled, isDown, isDown)
		m.equal("time for two samples", time.Since(began), 2*time.Minute)

		m.update("abd", delay)
		m.initiateByID(1, true)
		m.expectStream(streamed, "delete [name=gold]/results/liveness", "delete [name=gold]")
	})
}

func TestGNMISubscriberThatDoesNotReadIsDropped(t *testing.T) {
	managed(t, setup{}, func(m manager) {
		m.initiate("gold", liveness)
		stream := m.subscribe(gnmi.SubscriptionList_STREAM, &gnmi.Subscription{Path: at("*/results")})
		m.expectStream(stream, "sync")
		for meter, i := m.meter(), 0; i < 30000; i++ {
			meter.interval(up)
		}
		var err error
		for err == nil {
			_, err = stream.Recv()
		}
		m.equal("code", status.Code(err), codes.ResourceExhausted)
	})
}
