package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/internal/spf"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// largeFile hands the large network's topology to the guest, which sees the host's files.
const largeFile = "bin/bench-large.yaml"

func largeNetwork(ctx context.Context) ([]line, error) {
	name, yaml := "A generated network", []byte(meshYAML(754))
	if corpus := os.Getenv("CORPUS"); corpus != "" {
		var err error
		if yaml, err = exec.CommandContext(ctx, binary, "import", filepath.Join(corpus, "topology-zoo", "Kdl.graphml")).Output(); err != nil {
			return nil, fmt.Errorf("import Kdl: %w", err)
		}
		name = "Kdl"
	}
	if err := os.WriteFile(largeFile, yaml, 0o644); err != nil {
		return nil, err
	}
	o, err := inGuest(ctx, "large", 0)
	return []line{{
		fmt.Sprintf("%s, %.0f nodes with a session each: up, a delay and liveness scenario over %.0f hops, down", name, o.value["up"], o.value["hops"]),
		fmt.Sprintf("passes in %.0f s (up: %.0f s)", o.span(), o.at["up"]-o.at["start"]), "", "",
	}}, errors.Join(err, os.Remove(largeFile))
}

func runLarge(ctx context.Context, _ int) (err error) {
	topology, err := topologies.Load(largeFile)
	if err != nil {
		return err
	}
	// The longest shortest path that a label stack can pin.
	const deepest = 14
	var path []*topologies.Port
	tree := spf.Toward(topology, topology.Nodes[0], spf.IGP)
	for _, node := range topology.Nodes {
		if p := tree.Path(node); len(p) > len(path) && len(p) <= deepest {
			path = p
		}
	}
	mark("hops", float64(len(path)))
	mark("start", 0)
	lab, err := Start(ctx, topology, Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lab.Close()) }()
	mark("up", float64(len(topology.Nodes)))
	return delayAndLiveness(lab, path)
}

func delayAndLiveness(lab *Lab, path []*topologies.Port) error {
	measured, err := topologies.Parse("bench", []byte(pairYAML+`lsps: [{name: gold, from: a, to: b, measure: {
delay: {transmit: 100ms, interval: 1s, report: 1s}, liveness: {transmit: 100ms, interval: 1s}}}]`))
	if err != nil {
		return err
	}
	var injected time.Duration
	for _, port := range path {
		injected += port.Impairment.Delay
	}
	lsp := measured.LSPs[0]
	lsp.From, lsp.To, lsp.Path = path[0].Node, path[len(path)-1].Peer.Node, path
	expect := func(p Pattern) error {
		_, err := lab.Expect(See(p))
		return err
	}
	link := Link(path[len(path)/2].Link.Name)
	return errors.Join(
		lab.Create(lsp), expect(Event("delay").With("avg", Near(injected))),
		lab.Fail(link, impair.Carrier), expect(Event("liveness").With("state", Is("down"))),
		lab.Restore(link), expect(Event("liveness").With("state", Is("up"))))
}

func cpuTime() (time.Duration, error) {
	var clock unix.Timespec
	err := unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &clock)
	return time.Duration(clock.Nano()), err
}

// measureLSPs has delay and loss share one probe a second, and liveness send another.
func measureLSPs(ctx context.Context, count int) (err error) {
	const seconds, probesPerSecond = 20, 2
	lab, err := startLab(ctx, pairYAML+fmt.Sprintf(`lsps: [{name: bulk, count: %d, from: a, to: b, measure: {
delay: {interval: 10s, report: 10s}, loss: {interval: 10s, report: 10s}, liveness: {interval: 3s}}}]`, count))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lab.Close()) }()
	if err := lab.Wait(2 * time.Second); err != nil {
		return err
	}
	before, errBefore := cpuTime()
	errWait := lab.Wait(seconds * time.Second)
	after, errAfter := cpuTime()
	mark("cpu", float64((after-before).Microseconds())/float64(count*seconds*probesPerSecond))
	mark("heap", heapMiB())

	_, errAll := lab.Expect(See(Event("delay").Of("bulk-*")).Within(0))
	delays, errDelays := lab.Events(Event("delay"))
	losses, errLosses := lab.Events(Event("loss").With("tx", Exactly(units.Ratio(0)).Not()))
	downs, errDowns := lab.Events(Event("liveness").With("state", Is("up").Not()))
	worst := 0.0
	for _, e := range delays {
		if avg := e.Body.(events.Delay).Avg; avg != nil {
			worst = max(worst, math.Abs(float64(*avg)-5000))
		}
	}
	mark("error", worst)
	mark("false", float64(len(losses)+len(downs)))
	return errors.Join(errBefore, errWait, errAfter, errAll, errDelays, errLosses, errDowns)
}

func manyLSPs(ctx context.Context) ([]line, error) {
	o, err := inGuests(ctx, "lsps", 1, 100, 1000)
	if err != nil {
		return nil, err
	}
	const work = "1,000 measured LSPs on one PCC"
	size := func(o outcome) string { return fmt.Sprintf("%.1f s; heap %.1f MiB", o.span(), o.value["heap"]) }
	return []line{{
		work + ": CPU a probe",
		fmt.Sprintf("%.0f µs; delay within %.0f µs; %.0f false losses or Downs", o[2].value["cpu"], o[2].value["error"], o[2].value["false"]),
		fmt.Sprintf("One LSP: %.0f µs", o[0].value["cpu"]), times(o[2].value["cpu"], o[0].value["cpu"]),
	}, {
		work + ": 22 s of lab time", size(o[2]), "100 LSPs: " + size(o[1]), times(o[2].span(), o[1].span()) + " in time",
	}}, nil
}
