package probes_test

import (
	"fmt"
	"math"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func lossConfig(protocol pm.Protocol, modes pm.Mode, method pm.Method, transmit time.Duration) pm.Config {
	schedule := everySecond(protocol, modes, transmit)
	schedule.Methods = method
	return pm.Config{Loss: &pm.Attributes[units.Ratio]{Schedule: schedule}}
}

// losses is the sum of some reports.
type losses struct{ sent, tx, rx int }

func sum(reports []*pm.LossReport) (l losses) {
	GinkgoHelper()
	for _, r := range reports {
		Expect(r.Status).To(Equal(pm.Active))
		Expect(r.Totals.Sent - r.Totals.Received).To(Equal(r.TxLost.Packets))
		l.sent, l.tx = l.sent+int(r.Totals.Sent), l.tx+int(r.TxLost.Packets)
		if r.RxLost != nil {
			l.rx += int(r.RxLost.Packets)
		}
	}
	return l
}

// share matches the losses among some packets, within five standard deviations.
func share(loss units.Ratio, packets int) OmegaMatcher {
	mean := float64(loss) * float64(packets)
	return BeNumerically("~", mean, 5*math.Sqrt(mean*float64(1-loss)))
}

var _ = Describe("inferred loss", func() {
	const loss = 50 * units.Percent
	for _, dataplane := range dataplanes {
		for direction, name := range []string{forward: "Tx", reverse: "Rx"} {
			It(fmt.Sprintf("tells %s from the other direction with each protocol on %v", name, dataplane), func() {
				l := build(triangle)
				l.impair("bc", direction, topologies.ImpairmentChange{Loss: new(loss)})
				meters := map[pm.Protocol]map[pm.Mode]*meter{}
				for _, protocol := range protocols(dataplane) {
					meters[protocol] = map[pm.Mode]*meter{}
					for _, mode := range pm.AllModes.Each() {
						path := l.program(fmt.Sprint(protocol, mode), dataplane, "ab", "bc")
						meters[protocol][mode] = l.measure(path, lossConfig(protocol, mode, pm.Inferred, 20*time.Millisecond))
					}
				}
				time.Sleep(2200 * time.Millisecond)
				for protocol, modes := range meters {
					for mode, m := range modes {
						By(fmt.Sprint(protocol, " ", mode))
						got := sum(each(m.take(), lossOf))
						Expect(got.sent).To(BeNumerically(">", 40))
						tx, rx := BeZero(), BeZero()
						if direction == forward || mode == pm.Loopback {
							tx = share(loss, got.sent)
						} else if mode == pm.TwoWay {
							rx = share(loss, got.sent)
						}
						Expect(got.tx).To(tx)
						Expect(got.rx).To(rx)
					}
				}
			})
		}
	}

	It("takes neither jitter, reordering nor duplicates for loss", func() {
		l := build(triangle)
		for _, direction := range []int{forward, reverse} {
			l.impair("bc", direction, topologies.ImpairmentChange{Jitter: new(30 * time.Millisecond), Duplicate: new(loss)})
		}
		m := l.measure(l.program("lsp", te.SRMPLS, "ab", "bc"), lossConfig(pm.STAMP, pm.TwoWay, pm.Inferred, 10*time.Millisecond))
		time.Sleep(2900 * time.Millisecond)
		got := sum(each(m.take(), lossOf))
		Expect(got.sent).To(BeNumerically(">", 160))
		Expect(got.tx + got.rx).To(BeZero())
	})
})

var _ = Describe("an LSP with traffic", func() {
	const rate = 1 * units.Mbit // 100 packets a second, five of them in flight
	for _, dataplane := range dataplanes {
		for _, protocol := range protocols(dataplane) {
			if protocol == pm.TWAMP {
				continue
			}
			It(fmt.Sprintf("has its rate and exactly its lost packets counted, with %v on %v", protocol, dataplane), func() {
				l := build(triangle)
				path := l.program("lsp", dataplane, "ab", "bc")
				config := lossConfig(protocol, pm.OneWay, pm.Direct, 100*time.Millisecond)
				config.Bandwidth = &pm.Attributes[units.Rate]{Schedule: everySecond(0, 0, 0)}
				m := l.measure(path, config)
				time.Sleep(200 * time.Millisecond)
				Expect(l.router("a").SendTraffic("lsp", rate)).To(Succeed())

				time.Sleep(2300 * time.Millisecond)
				reports := m.take()
				clean := sum(each(reports, lossOf))
				Expect(clean.sent).To(BeNumerically(">", 100))
				Expect(clean.tx).To(BeZero(), "packets in flight are not lost")
				Expect(each(reports, bandwidthOf)[1].Samples).To(ConsistOf(BeNumerically("~", rate, rate/20)))

				l.impair("bc", forward, topologies.ImpairmentChange{Loss: new(20 * units.Percent)})
				time.Sleep(time.Second)
				l.impair("bc", forward, topologies.ImpairmentChange{Loss: new(units.Ratio(0))})
				Expect(l.router("a").SendTraffic("lsp", 0)).To(Succeed())
				time.Sleep(2200 * time.Millisecond)
				entered, _, err := path.Counters()
				Expect(err).NotTo(HaveOccurred())
				left, _ := l.router("c").Delivered(path.Source)
				Expect(left).To(BeNumerically("<", entered))
				Expect(sum(each(m.take(), lossOf))).To(Equal(losses{sent: int(entered) - clean.sent, tx: int(entered - left)}))
			})
		}
	}

	It("is Errored for direct loss with TWAMP, whose packets have no counters", func() {
		l := build(triangle)
		m := l.measure(l.program("lsp", te.SRMPLS, "ac"), lossConfig(pm.TWAMP, pm.OneWay, pm.Direct, time.Second))
		time.Sleep(1500 * time.Millisecond)
		Expect(m.Current().Loss).To(Equal(&pm.LossReport{Status: pm.Errored}))
	})
})
