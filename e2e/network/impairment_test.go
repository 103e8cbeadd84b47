package network_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/internal/system/netem"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func pair(impairment string, seed uint64) lab {
	GinkgoHelper()
	return build("nodes: {a: , b: }\nlinks: [{ends: [a, b], name: only, "+impairment+"}]", seed)
}

func (l lab) change(change topologies.ImpairmentChange) {
	GinkgoHelper()
	Expect(l.Change(l.Port(l.link("only").Ends[0]), change)).To(Succeed())
}

func numbers(arrivals []arrival) []uint32 {
	list := make([]uint32, len(arrivals))
	for i, a := range arrivals {
		list[i] = a.number
	}
	return list
}

const (
	trials = 1000
	gap    = 200 * time.Microsecond
)

// about allows five standard deviations, which chance exceeds once in 1.7 million runs.
func about(mean, variance float64) OmegaMatcher {
	return BeNumerically("~", mean, 5*math.Sqrt(variance))
}

var _ = Describe("netem", func() {
	It("delays each direction by itself", func() {
		l := pair("delay: 10ms, reverse: {delay: 40ms}", 1)
		Expect(l.flow("a", "b", ipv4).send(5, gap).collect()).To(take(10 * time.Millisecond))
		Expect(l.flow("b", "a", ipv4).send(5, gap).collect()).To(take(40 * time.Millisecond))
	})

	It("spreads the delay by the jitter", func() {
		arrivals := pair("delay: 100ms, jitter: 50ms", 1).flow("a", "b", ipv4).send(200, gap).collect()
		Expect(arrivals).To(take(50 * time.Millisecond))
		slowest := slices.MaxFunc(arrivals, func(a, b arrival) int { return cmp.Compare(a.delay, b.delay) })
		Expect(slowest.delay).To(BeNumerically(">", 140*time.Millisecond))
	})

	It("loses nothing to delay alone, with more than its default 1,000 packets in flight", func() {
		l := pair("delay: 3s", 1)
		f := l.flow("a", "b", ipv4)
		f.send(1500, gap)
		time.Sleep(3 * time.Second)
		Expect(f.collect()).To(HaveLen(1500))
	})

	It("keeps its queue through a change", func() {
		l := pair("delay: 300ms", 1)
		f := l.flow("a", "b", ipv4).send(20, gap)
		l.change(topologies.ImpairmentChange{Delay: new(time.Duration(0)), Loss: new(100 * units.Percent)})
		Expect(f.send(20, gap).collect()).To(And(HaveLen(20), take(300*time.Millisecond)))
	})

	DescribeTable("changes the number of packets that arrive, until it is cleared",
		func(impairment string, arrive OmegaMatcher, undo topologies.ImpairmentChange) {
			l := pair(impairment, uint64(GinkgoRandomSeed()))
			Expect(len(l.flow("a", "b", ipv4).send(trials, gap).collect())).To(arrive)
			l.change(undo)
			Expect(l.flow("a", "b", ipv4).send(200, gap).collect()).To(HaveLen(200))
		},
		Entry("by loss", "loss: 30%", about(700, 210), topologies.ImpairmentChange{Loss: new(units.Ratio(0))}),
		Entry("by duplication", "duplicate: 30%", about(1300, 210), topologies.ImpairmentChange{Duplicate: new(units.Ratio(0))}),
		// A bit flipped in the source MAC address, 6 bytes of 1,000, does no harm.
		Entry("by corruption, which checksums catch", "corrupt: 30%", about(702, 210), topologies.ImpairmentChange{Corrupt: new(units.Ratio(0))}),
	)

	It("loses packets in runs, until the burst is cleared", func() {
		l := pair("loss: 30%, burst: 10", uint64(GinkgoRandomSeed()))
		meanRun := func() float64 {
			got := numbers(l.flow("a", "b", ipv4).send(2*trials, gap).collect())
			slices.Sort(got)
			runs, lost := 0, 0
			for i := 1; i < len(got); i++ {
				if missing := int(got[i] - got[i-1] - 1); missing > 0 {
					runs, lost = runs+1, lost+missing
				}
			}
			return float64(lost) / float64(runs)
		}
		Expect(meanRun()).To(BeNumerically(">", 4)) // independent losses of 30% give 1.4
		l.change(topologies.ImpairmentChange{Burst: new(0.0)})
		Expect(meanRun()).To(BeNumerically("<", 2))
	})

	It("reorders", func() {
		got := numbers(pair("delay: 100ms, reorder: 50%", 1).flow("a", "b", ipv4).send(100, gap).collect())
		Expect(got).To(HaveLen(100))
		Expect(slices.IsSorted(got)).To(BeFalse())
	})

	It("limits the rate, until it is cleared", func() {
		l := pair("rate: 1Mbit", 1)
		last := func() time.Duration { return l.flow("a", "b", ipv4).send(40, 0).collect()[39].delay }
		Expect(last()).To(BeNumerically("~", 320*time.Millisecond, 100*time.Millisecond), "40 frames of 8 ms")
		l.change(topologies.ImpairmentChange{Rate: new(units.Rate(0))})
		Expect(last()).To(BeNumerically("<", 100*time.Millisecond))
	})

	DescribeTable("keeps the mean delay under jitter", func(impairment string, delay, jitter time.Duration) {
		const packets = 400
		l := pair(fmt.Sprintf("delay: %v, jitter: %v, %s", delay, jitter, impairment), uint64(GinkgoRandomSeed()))
		f := l.flow("a", "b", ipv4).send(packets, gap)
		time.Sleep(delay + jitter)
		var sum time.Duration
		for _, a := range f.collect() {
			sum += a.delay
		}
		Expect(sum / packets).To(about(float64(delay), float64(jitter)*float64(jitter)/3/packets))
	},
		Entry("with a rate", "rate: 1Gbit", 200*time.Millisecond, 100*time.Millisecond),
		Entry("that is wide", "", 2*time.Second, 1430*time.Millisecond),
	)

	It("lets a shorter delay take effect at once on a link with a rate", func() {
		l := pair("delay: 1h, rate: 1Gbit", 1)
		f := l.flow("a", "b", ipv4).send(1, 0)
		l.change(topologies.ImpairmentChange{Delay: new(10 * time.Millisecond)})
		Expect(f.send(5, gap).collect()).To(And(HaveLen(5), take(10*time.Millisecond)))
	})

	It("drops what does not fit the buffer, however long the delay", func() {
		l := pair("delay: 1s, rate: 40kbit, buffer: 3", 1) // a frame takes 200 ms
		burst := func() []arrival {
			f := l.flow("a", "b", ipv4).send(8, 0)
			time.Sleep(3 * time.Second)
			return f.collect()
		}
		Expect(burst()).To(HaveLen(3))
		l.change(topologies.ImpairmentChange{Buffer: new(uint32(0))})
		Expect(burst()).To(HaveLen(8))
	})

	It("keeps the rate, and the packets in flight, while duplicates come and go", func() {
		l := pair("delay: 200ms, rate: 1Mbit", 1)
		for _, copies := range []int{2, 1} {
			inFlight := l.flow("a", "b", ipv4).send(1, 0)
			l.change(topologies.ImpairmentChange{Duplicate: new(units.Ratio(copies - 1))})
			got := l.flow("a", "b", ipv4).send(10, 0).collect()
			Expect(got).To(HaveLen(10 * copies))
			Expect(got[len(got)-1].delay).To(BeNumerically(">", time.Duration(200+60*copies)*time.Millisecond), "frames of 8 ms")
			Expect(inFlight.collect()).To(HaveLen(3 - copies))
		}
	})

	It("loses the same packets for the same seed, where the kernel takes one", func() {
		survivors := func(seed uint64) []uint32 {
			got := numbers(pair("loss: 50%", seed).flow("a", "b", ipv4).send(100, gap).collect())
			slices.Sort(got)
			return got
		}
		Expect(slices.Equal(survivors(7), survivors(7))).To(Equal(netem.TakesSeed()))
		Expect(survivors(7)).NotTo(Equal(survivors(8)))
	})
})
