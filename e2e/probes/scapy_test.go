package probes_test

import (
	_ "embed"
	"encoding/json"
	"os/exec"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

//go:embed testdata/peer.py
var scapyPeer string

// dissected is what the peer found in a packet.
type dissected struct {
	Number, Sequence, SSID, TTL, MBZ int
	There, Held                      float64 // in seconds
	TLVs                             []tlv
}

type tlv struct{ Flags, Type, Length int }

var _ = Describe("scapy's STAMP layer", func() {
	It("is answered as a sender, and measured as a reflector", func() {
		const unrecognized = 0x80
		l := build(triangle, "c")
		// Distributions install scapy for their own Python.
		peer := exec.Command("/usr/bin/python3", "-c", scapyPeer, l.node("a").RouterID.String())
		peer.Stderr = GinkgoWriter
		output := json.NewDecoder(Must(peer.StdoutPipe()))
		Expect(l.router("c").Do(peer.Start)).To(Succeed())
		DeferCleanup(func() {
			Expect(peer.Process.Kill()).To(Succeed())
			Expect(peer.Wait()).To(MatchError(ContainSubstring("killed")))
		})

		var replies []dissected
		Expect(output.Decode(&replies)).To(Succeed(), "is python3-scapy installed?")
		Expect(replies).To(HaveLen(3))
		for i, sequence := range []int{10, 11, 13} {
			r := replies[i]
			Expect([]int{r.Number, r.Sequence, r.SSID, r.TTL}).To(Equal([]int{i, sequence, 77, 255}))
			Expect(r.TLVs).To(Equal([]tlv{{0, 1, 8}, {unrecognized, 200, 4}}))
			Expect(r.Held).To(BeNumerically("~", 0.05, 0.05))
		}
		// The first packet waits for whatever Python has yet to load.
		Expect(last(replies).There).To(BeNumerically("~", 0.105, 0.1))

		m := l.measure(l.program("lsp", te.SRMPLS, "ab", "bc"), delayConfig(pm.STAMP, pm.OneWay|pm.TwoWay, 250*time.Millisecond))
		time.Sleep(2500 * time.Millisecond)
		delay := m.Current().Delay
		Expect(delay).To(HaveField("Modes", HaveLen(2)))
		expectDelay(delay.Modes[0], pm.OneWay, there)
		// scapy builds its reply after it has read the clock.
		Expect(delay.Modes[1].Min.Value).To(BeNumerically("~", roundTrip+50*time.Millisecond, 50*time.Millisecond))
		for sequence := range 4 {
			var test dissected
			Expect(output.Decode(&test)).To(Succeed())
			Expect(test).To(Equal(dissected{Sequence: sequence, SSID: 1, TLVs: []tlv{{unrecognized, 9, 4}, {unrecognized, 10, 12}}}))
		}
	})
})
