package probes_test

import (
	"fmt"
	"net/netip"
	"runtime"
	"testing"
	"time"

	. "github.com/onsi/gomega"
	"golang.org/x/sys/unix"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// An iteration of these benchmarks is a second on the lab's clock, so
// -benchtime 3600x is an hour. Their wall time is what go test prints last.

// usage is the process's CPU time, which in virtual time counts instructions, and its live memory.
func usage() (cpu time.Duration, heap uint64) {
	var clock unix.Timespec
	Expect(unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &clock)).To(Succeed())
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return time.Duration(clock.Nano()), memory.HeapAlloc
}

func run(b *testing.B, probesPerSecond int, seconds func()) {
	before, _ := usage()
	seconds()
	after, heap := usage()
	b.ReportMetric(float64(after-before)/float64(b.N*probesPerSecond), "cpu-ns/probe")
	b.ReportMetric(float64(heap)/1e6, "heap-MB")
}

func benchLab(b *testing.B) lab {
	RegisterTestingT(b)
	return buildFor(b, triangle)
}

func BenchmarkMeters(b *testing.B) {
	for _, method := range []pm.Method{pm.Inferred, pm.Direct} {
		for _, lsps := range []int{1, 1000} {
			b.Run(fmt.Sprintf("%v/%d", method, lsps), func(b *testing.B) {
				l := benchLab(b)
				config := pm.Config{
					Delay: &pm.Attributes[time.Duration]{Schedule: pm.DefaultSchedule(pm.Delay)},
					Loss:  lossConfig(pm.STAMP, pm.TwoWay, method, time.Second).Loss,
				}
				config.Loss.Interval, config.Loss.Report = config.Delay.Interval, config.Delay.Report
				for i := range lsps {
					l.measure(l.program(fmt.Sprint("lsp", i), te.SRMPLS, "ac"), config)
				}
				run(b, lsps, func() {
					time.Sleep(time.Duration(b.N) * time.Second)
				})
				Expect(l.nodes["a"].Lateness().Skipped).To(BeZero())
			})
		}
	}
}

// BenchmarkEcho is the least that a probe can cost: a UDP packet and its echo, on the same link.
func BenchmarkEcho(b *testing.B) {
	l := benchLab(b)
	near := Must(l.router("a").ListenUDP(netip.AddrPortFrom(l.node("a").RouterID, 7)))
	defer near.Close()
	to := netip.AddrPortFrom(l.node("c").RouterID, 7)
	far, done := Must(l.router("c").ListenUDP(to)), make(chan struct{})
	defer func() { <-done }()
	defer far.Close()
	go func() {
		defer close(done)
		packet := make([]byte, 44)
		for {
			_, from, err := far.ReadFromUDPAddrPort(packet)
			if err != nil {
				return
			}
			_, _ = far.WriteToUDPAddrPort(packet, from) // the sender notices
		}
	}()
	packet := make([]byte, 44)
	run(b, 1, func() {
		for range b.N {
			if _, err := near.WriteToUDPAddrPort(packet, to); err != nil {
				b.Fatal(err)
			}
			if _, err := near.Read(packet); err != nil {
				b.Fatal(err)
			}
			time.Sleep(time.Second)
		}
	})
}
