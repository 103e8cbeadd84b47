package pce

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/system/transport"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

const (
	benchSessions = 1000
	benchLSPs     = 100 // in each session
	benchReports  = benchSessions * benchLSPs
)

// load is what each session sends: its LSPs, and then rounds of one delay report for each, a message apiece.
type load struct {
	b           *bench
	sync, round []byte
}

func newLoad() load {
	l := load{b: &bench{topology: must(topologies.Parse("bench.yaml", []byte(diamond)))}}
	codec := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	for id := range pcep.PLSPID(benchLSPs) {
		r := l.b.own(id+1, fmt.Sprint("measured-lsp-", id), "a b d", te.Constraints{})
		r.RRO = pcep.RecordedRoute(te.SRMPLS, must(r.ERO.Segments()))
		r.Measure.Delay, r.LSP.Sync = &pm.Attributes[time.Duration]{Schedule: pm.DefaultSchedule(pm.Delay)}, true
		l.sync = must(codec.Append(l.sync, &pcep.PCRpt{Reports: []pcep.Report{r}}))
		r.Measured, r.LSP.Sync = delay(10*time.Millisecond, false), false
		stats := &r.Measured.Delay.Modes[0]
		stats.Min, stats.Max, stats.Variation = stats.Avg, stats.Avg, stats.Avg
		l.round = must(codec.Append(l.round, &pcep.PCRpt{Reports: []pcep.Report{r}}))
	}
	l.sync = must(codec.Append(l.sync, &pcep.PCRpt{Reports: []pcep.Report{{}}}))
	return l
}

// dialFrom gives each session a loopback address of its own.
func dialFrom(ctx context.Context, i int, l net.Listener) net.Conn {
	return must(transport.Dial(ctx, netip.AddrFrom4([4]byte{127, 1, byte(i / 250), byte(1 + i%250)}), netip.MustParseAddrPort(l.Addr().String()), ""))
}

// flood sends rounds on every connection, at a rate of reports a second or else
// at once, and returns when the receiver has taken them all.
func (l load) flood(conns []net.Conn, rounds, rate int, received func() int) {
	before, began := received(), time.Now()
	for i := range rounds * len(conns) {
		if rate != 0 {
			time.Sleep(time.Until(began.Add(time.Duration(i*benchLSPs) * time.Second / time.Duration(rate))))
		}
		must(conns[i%len(conns)].Write(l.round))
	}
	for received()-before < rounds*benchReports {
		time.Sleep(time.Millisecond)
	}
}

func heap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapInuse + stats.StackInuse)
}

// BenchmarkReports has the sender and the receiver in one process, on the same cores.
func BenchmarkReports(b *testing.B) {
	l := newLoad()
	b.Run("discard", l.discard)
	b.Run("pce", func(b *testing.B) { l.serve(b, 0) })
	b.Run("pce-at-200k", func(b *testing.B) { l.serve(b, 200_000) })
}

// time also gives the processor time, which other work on the machine hardly changes.
func (l load) time(b *testing.B, conns []net.Conn, rate int, received func() int) {
	const rounds = 10
	cpu := func() int64 {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // only a bad argument fails
		return usage.Utime.Nano() + usage.Stime.Nano()
	}
	before := cpu()
	for b.Loop() {
		l.flood(conns, rounds, rate, received)
	}
	reports := float64(b.N * rounds * benchReports)
	b.ReportMetric(reports/b.Elapsed().Seconds(), "reports/s")
	b.ReportMetric(float64(cpu()-before)/reports, "cpu-ns/report")
}

func (l load) discard(b *testing.B) {
	listener := must(transport.Listen(b.Context(), "127.0.0.1:0", ""))
	defer listener.Close()
	var readers sync.WaitGroup
	defer readers.Wait()
	var read atomic.Int64
	conns := make([]net.Conn, benchSessions)
	for i := range conns {
		conns[i] = dialFrom(b.Context(), i, listener)
		defer conns[i].Close()
		far := must(listener.Accept())
		readers.Go(func() {
			defer far.Close()
			buffer := make([]byte, 8<<10)
			for n, err := far.Read(buffer); err == nil; n, err = far.Read(buffer) {
				read.Add(int64(n))
			}
		})
	}
	l.time(b, conns, 0, func() int { return int(read.Load()) * benchLSPs / len(l.round) })
}

func (l load) serve(b *testing.B, rate int) {
	empty := heap()
	server, listener := must(New(Config{Topology: l.b.topology})), must(transport.Listen(b.Context(), "127.0.0.1:0", ""))
	ctx, stop := context.WithCancel(b.Context())
	served := start(func() error { return server.Serve(ctx, listener) })
	open := capable()
	open.Keepalive, open.DeadTimer = 0, 0
	codec := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	hello := must(codec.Append(must(codec.Append(nil, &open)), &pcep.Keepalive{}))
	conns := make([]net.Conn, benchSessions)
	for i := range conns {
		conns[i] = dialFrom(ctx, i, listener)
		must(conns[i].Write(slices.Concat(hello, l.sync)))
	}
	var peers []*peer // listed only until all are up, since sorting them each time would weigh on the result
	received := func() (n int) {
		if len(peers) < benchSessions {
			peers = server.peers.list()
		}
		for _, p := range peers {
			p.locked(func() { n += int(p.counters.Measurements.Delay) })
		}
		return n
	}
	l.flood(conns, 1, 0, received)
	memory := heap() - empty
	latencies := l.keepAsking(must(pcep.Establish(ctx, dialFrom(ctx, benchSessions, listener), pcep.Config{Open: open})))
	l.time(b, conns, rate, received)
	b.ReportMetric(memory/benchReports, "B/LSP")
	sorted := latencies()
	b.ReportMetric(sorted[len(sorted)*99/100].Seconds()*1000, "PCReq-p99-ms")
	stop()
	for _, conn := range conns {
		must(io.Copy(io.Discard, conn))
		_ = conn.Close()
	}
	if err := served(); err != nil {
		b.Fatal(err)
	}
}

// keepAsking sends a PCReq every 10 ms, without waiting for answers, until the
// function that it returns is called for the latencies.
func (l load) keepAsking(session *pcep.Session) func() []time.Duration {
	sent, enough := make(chan time.Time, 1<<16), make(chan struct{})
	go func() {
		defer close(sent)
		r := l.b.request(te.Constraints{Optimize: te.TE, Bounds: te.Bounds{Delay: new(15 * time.Millisecond)}})
		for tick := time.Tick(10 * time.Millisecond); ; r.ID++ {
			select {
			case <-enough:
				return
			case <-tick:
				sent <- time.Now()
				_ = session.Send(&pcep.PCReq{Requests: []pcep.Request{r}})
			}
		}
	}()
	var latencies []time.Duration
	answered := start(func() error {
		for at := range sent {
			must(session.Receive())
			latencies = append(latencies, time.Since(at))
		}
		return nil
	})
	return func() []time.Duration {
		close(enough)
		_ = answered()
		session.Drop()
		slices.Sort(latencies)
		return latencies
	}
}
