package nms

import (
	"context"
	"errors"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
	"google.golang.org/grpc/test/bufconn"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/gnmi/model"
	"github.com/pceplab/pceplab/internal/gnmi/server"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig is an NMS, and a head-end whose tree the test writes.
type rig struct {
	*testing.T
	nms      *NMS
	topology *topologies.Topology
	crash    context.CancelFunc

	mu       sync.Mutex
	listener *bufconn.Listener
	changed  func(model.Container)
	log      []string
}

func run(t *testing.T, test func(*rig)) {
	t.Helper()
	topology, err := topologies.Parse("test.yaml", []byte(`
nodes: {a: {}, b: {}}
links: [{ends: [a, b]}]
nms: {on-anomaly: reroute}
lsps:
- {name: gold, from: a, to: b, measured-by: nms, measure: {delay: {upper: 25ms}}}
- {name: silver, from: a, to: b, measure: {delay: {upper: 25ms}, liveness: {}}}`))
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		r := &rig{T: t, topology: topology}
		r.boot()
		r.nms = New(Config{
			Topology: topology,
			Dial: func(ctx context.Context, _ *topologies.Node) (net.Conn, error) {
				r.mu.Lock()
				listener := r.listener
				r.mu.Unlock()
				return listener.DialContext(ctx)
			},
			Reoptimize: func(_ context.Context, lsp string) error { r.note("reoptimize " + lsp); return nil },
			Events:     func(e events.Event) { r.note(e.At + " " + e.LSP + " " + string(e.Body.Kind())) },
		})
		go r.nms.Run(t.Context())
		r.expect()
		test(r)
	})
}

func (r *rig) boot() {
	ctx, cancel := context.WithCancel(r.Context())
	listener := bufconn.Listen(1 << 16)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.listener, r.crash = listener, cancel
	go func() {
		if err := server.Serve(ctx, listener, r); err != nil {
			r.Error(err)
		}
	}()
}

func (*rig) Snapshot() []model.Container { return nil }

func (r *rig) Watch(changed func(model.Container)) ([]model.Container, func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.changed = changed
	return nil, func() {}
}

func (r *rig) Configure(plan server.Plan) error {
	for name, change := range plan(slices.Values([]string{})) {
		config, err := change(pm.Config{})
		if err != nil || config.Delay == nil {
			return errors.New("only delay is measured here")
		}
		r.note("set " + name + " " + config.Delay.Upper.String())
	}
	return nil
}

func (r *rig) note(line string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.log = append(r.log, line)
}

func (r *rig) publish(containers ...model.Container) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, container := range containers {
		r.changed(container)
	}
}

func (r *rig) appear(lsp string) {
	r.publish(model.Container{Path: model.LSP(lsp).Child(model.State), Leaves: model.LSPState{}})
}

func (r *rig) expect(want ...string) {
	r.Helper()
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Equal(r.log, want) {
		r.Errorf("got %s\nwant %s", strings.Join(r.log, "; "), strings.Join(want, "; "))
	}
	r.log = nil
}

func TestProvisionsAnLSPEachTimeThatItAppears(t *testing.T) {
	run(t, func(r *rig) {
		r.appear("silver")
		r.appear("gold")
		r.appear("gold")
		r.expect("set gold 25ms")
		r.publish(model.Container{Path: model.LSP("gold")})
		r.appear("gold")
		r.expect("set gold 25ms")

		r.crash()
		r.expect()
		r.boot()
		time.Sleep(retryInterval)
		r.expect()
		r.appear("gold")
		r.expect("set gold 25ms")
	})
}

func TestManageProvisionsAChange(t *testing.T) {
	run(t, func(r *rig) {
		r.appear("gold")
		r.expect("set gold 25ms")
		lsp := r.topology.LSPs[0]
		lsp.Measure.Delay = new(*lsp.Measure.Delay)
		lsp.Measure.Delay.Upper = time.Second
		r.nms.Manage(lsp)
		r.expect("set gold 1s")
		lsp.Measure = pm.Config{}
		r.nms.Manage(lsp)
		r.expect("nms gold warning")
	})
}

func TestAsksThePCEOnceForEachAnomaly(t *testing.T) {
	run(t, func(r *rig) {
		result := func(report pm.Report) { r.publish(model.ResultsOf("silver", 0, time.Now(), report, pm.Config{})...) }
		delay := func(anomaly bool) {
			avg := pm.Reading[time.Duration]{Anomaly: anomaly, Present: true}
			result(pm.Report{Delay: &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{{Mode: pm.OneWay, Avg: avg}}}})
		}
		for range 2 {
			delay(false)
			delay(true)
			delay(true)
			r.expect("nms silver delay", "nms silver delay", "reoptimize silver", "nms silver action", "nms silver delay")
		}
		result(pm.Report{Liveness: pm.LivenessDown})
		r.expect("nms silver liveness")
	})
}

func TestEachListHasItsOwnAlarms(t *testing.T) {
	run(t, func(r *rig) {
		delay := func(list te.PathID, anomaly bool) {
			stats := pm.DelayStats{Mode: pm.OneWay, Avg: pm.Reading[time.Duration]{Anomaly: anomaly, Present: true}}
			report := pm.Report{Delay: &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{stats}}}
			r.publish(model.ResultsOf("silver", list, time.Now(), report, pm.Config{})...)
		}
		delay(1, true)
		r.expect("nms silver delay", "reoptimize silver", "nms silver action")
		delay(2, false)
		delay(1, true)
		r.expect("nms silver delay", "nms silver delay")
	})
}
