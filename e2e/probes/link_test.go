package probes_test

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

const parallel = `
nodes: {a: , b: }
links:
  - {ends: [a, b], name: short, delay: 5ms, reverse: {delay: 40ms}}
  - {ends: [a, b], name: long, delay: 80ms, metric: 100}
`

func (l lab) measureLink(link string, direction int, transmit time.Duration) *inbox[pm.LinkInterval] {
	GinkgoHelper()
	port, intervals := l.link(link).Ends[direction], new(inbox[pm.LinkInterval])
	device := l.Port(port)
	Must(l.nodes[port.Node.Name].MeasureLink(measure.Link{
		Device: device.Index(), Local: port.IPv4.Addr(), Remote: port.Peer.IPv4.Addr(),
		Transmit: transmit, Interval: time.Second,
		Sent: func() (bytes uint64, err error) {
			_, bytes, err = device.Sent()
			return bytes, err
		},
	}, intervals.put))
	return intervals
}

func last[T any](items []T) T {
	GinkgoHelper()
	Expect(items).NotTo(BeEmpty())
	return items[len(items)-1]
}

var _ = Describe("link probing", func() {
	It("keeps parallel links and their directions apart", func() {
		l := build(parallel)
		const transmit = 100 * time.Millisecond
		short, back, long := l.measureLink("short", forward, transmit), l.measureLink("short", reverse, transmit), l.measureLink("long", forward, transmit)
		l.program("lsp", te.SRMPLS, "long")
		Expect(l.router("a").SendTraffic("lsp", units.Mbit)).To(Succeed())
		time.Sleep(2300 * time.Millisecond)
		for intervals, want := range map[*inbox[pm.LinkInterval]]struct {
			delay time.Duration
			rate  units.Rate
		}{short: {5 * time.Millisecond, 0}, back: {40 * time.Millisecond, 0}, long: {80 * time.Millisecond, units.Mbit}} {
			got := last(intervals.take())
			Expect(got.Start).To(Equal(got.Start.Truncate(time.Second)))
			Expect(got.Avg).To(near(want.delay))
			samples := 0
			for _, bucket := range got.Delays {
				samples += int(bucket.Count)
			}
			Expect([]int{got.Sent, got.Received, samples}).To(HaveEach(10))
			Expect(last(got.Delays).Max).To(Equal(got.Max))
			Expect(got.HasRate).To(BeTrue())
			Expect(got.Rate).To(BeNumerically("~", want.rate, units.Mbit/10))
		}
	})

	It("charges a loss to the direction that has it", func() {
		l := build(parallel)
		l.impair("short", forward, topologies.ImpairmentChange{Loss: new(30 * units.Percent)})
		lossy, clean := l.measureLink("short", forward, 10*time.Millisecond), l.measureLink("short", reverse, 10*time.Millisecond)
		time.Sleep(2600 * time.Millisecond)
		got := last(lossy.take())
		Expect(got.Sent - got.Received).To(share(30*units.Percent, got.Sent))
		Expect(got.Loss).To(BeNumerically("~", float64(got.Sent-got.Received)/float64(got.Sent)))
		Expect(last(clean.take()).Loss).To(BeZero())
	})

	It("finds a link without carrier Failed, although its peer can be reached", func() {
		l := build(parallel)
		intervals := l.measureLink("short", forward, 500*time.Millisecond)
		Expect(l.Fail(l.link("short"), impair.Carrier)).To(Succeed())
		time.Sleep(7500 * time.Millisecond)
		got := last(intervals.take())
		Expect(got.Status).To(Equal(pm.Failed))
		Expect(got.Loss).To(Equal(100 * units.Percent))
	})
})
