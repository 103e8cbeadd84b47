package probes_test

import (
	"bytes"
	"fmt"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/internal/system/capture"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

var tsharkFields = strings.Fields(`frame.protocols _ws.expert.severity _ws.malformed udp.srcport udp.checksum.status
	twamp.test.seq_number twamp.test.receive_timestamp twamp.test.sender_seq_number twamp.test.sender_timestamp
	mpls_pm.flags.r mpls_pm.ctrl.code mpls_pm.counter3 mpls_pm.counter4
	mpls_pm.timestamp3_ptp mpls_pm.timestamp4.ptp`)

// frame holds the fields that tshark found.
type frame map[string]string

func (f frame) date(field string) time.Time {
	GinkgoHelper()
	// The spelling depends on tshark's version.
	if date, err := time.Parse("Jan _2, 2006 15:04:05 MST", f[field]); err == nil {
		return date
	}
	return Must(time.Parse("2006-01-02T15:04:05Z0700", f[field]))
}

func (f frame) seconds(field string) time.Duration {
	GinkgoHelper()
	return Must(time.ParseDuration(f[field] + "s"))
}

func dissect(pcapng []byte) (frames []frame) {
	GinkgoHelper()
	args := []string{"-n", "-r", "-", "-d", "udp.port==862,twamp.test", "-o", "udp.check_checksum:TRUE", "-T", "fields"}
	for _, field := range tsharkFields {
		args = append(args, "-e", field)
	}
	tshark := exec.Command("tshark", args...)
	tshark.Stdin, tshark.Stderr = bytes.NewReader(pcapng), GinkgoWriter
	for line := range strings.Lines(string(Must(tshark.Output()))) {
		f := frame{}
		for i, value := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			if value != "" {
				f[tsharkFields[i]] = value
			}
		}
		frames = append(frames, f)
	}
	return frames
}

var _ = Describe("tshark", func() {
	It("dissects the probes of every protocol, and finds the path's delay in the replies", func() {
		l := build(triangle)
		var pcapng bytes.Buffer
		file := Must(capture.New(&pcapng, "b"))
		Expect(file.Record(Must(l.router("b").Tap()), func(f capture.Frame) string {
			if f.Outgoing {
				return ""
			}
			return "b"
		})).To(Succeed())
		for _, dataplane := range []te.Dataplane{te.SRMPLS, te.SRv6} {
			for _, protocol := range protocols(dataplane) {
				l.measure(l.program(fmt.Sprint(dataplane, protocol), dataplane, "ab", "bc"), delayConfig(protocol, pm.TwoWay, 500*time.Millisecond))
			}
		}
		for _, method := range []pm.Method{pm.Inferred, pm.Direct} {
			config := lossConfig(pm.MPLSPM, pm.TwoWay, method, 500*time.Millisecond)
			l.measure(l.program(method.String(), te.MPLSTE, "ab", "bc"), config)
			config.Delay = delayConfig(pm.MPLSPM, pm.TwoWay, 500*time.Millisecond).Delay
			l.measure(l.program(method.String()+" and delay", te.MPLSTE, "ab", "bc"), config)
		}
		time.Sleep(1400 * time.Millisecond)
		Expect(l.nodes["a"].Close()).To(Succeed())
		Expect(file.Close()).To(BeZero())

		replies := map[string]bool{}
		for _, f := range dissect(pcapng.Bytes()) {
			Expect(f).NotTo(Or(HaveKey("_ws.malformed"), HaveKey("_ws.expert.severity")))
			if f["udp.checksum.status"] != "" {
				Expect(f).To(HaveKeyWithValue("udp.checksum.status", "1"), "the checksum is good")
			}
			switch {
			case f["udp.srcport"] == "862":
				Expect(f["twamp.test.seq_number"]).To(Equal(f["twamp.test.sender_seq_number"]))
				Expect(f.date("twamp.test.receive_timestamp").Sub(f.date("twamp.test.sender_timestamp"))).To(near(there))
			case f["mpls_pm.flags.r"] == "1":
				Expect(f).To(HaveKeyWithValue("mpls_pm.ctrl.code", "0x01"), "the response says Success")
				Expect(f["mpls_pm.counter4"]).To(Equal(f["mpls_pm.counter3"]), "all that was sent has arrived")
				if f["mpls_pm.timestamp4.ptp"] != "" {
					Expect(f.seconds("mpls_pm.timestamp4.ptp") - f.seconds("mpls_pm.timestamp3_ptp")).To(near(there))
				}
			default:
				continue
			}
			replies[strings.TrimPrefix(f["frame.protocols"], "eth:ethertype:")] = true
		}
		Expect(slices.Collect(maps.Keys(replies))).To(ConsistOf(
			"mpls:ip:udp:twamp.test", "ipv6:ipv6.routing:udp:twamp.test", "mpls:pwach:mplspmdm",
			"mpls:pwach:mplspmilm", "mpls:pwach:mplspmdlm", "mpls:pwach:mplspmilmdm", "mpls:pwach:mplspmdlmdm"))
	})
})
