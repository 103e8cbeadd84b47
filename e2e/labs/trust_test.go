package labs_test

import (
	"context"
	"os"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"go.uber.org/goleak"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	. "github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// held lists the sockets and namespaces that this process has open. They are all that keeps a lab in the kernel.
func held() (names []string) {
	for _, entry := range Must(os.ReadDir("/proc/self/fd")) {
		if name, _ := os.Readlink("/proc/self/fd/" + entry.Name()); strings.HasPrefix(name, "socket:") || strings.HasPrefix(name, "net:") {
			names = append(names, name)
		}
	}
	return names
}

var _ = Describe("Nothing is left of a lab", func() {
	var topology *topologies.Topology
	BeforeEach(func() {
		topology = Must(topologies.Parse("lab.yaml", []byte(pair+"nms: {}\npce: {probing: {interval: 1s}}\n")))
		// The first lab of a process opens what all later ones share.
		Expect(Must(Start(GinkgoT().Context(), topology, Options{})).Close()).To(Succeed())
		descriptors, goroutines := held(), goleak.IgnoreCurrent()
		DeferCleanup(func() {
			Expect(goleak.Find(goroutines, goleak.IgnoreAnyFunction("github.com/onsi/ginkgo/v2/internal.(*Suite).runNode"))).To(Succeed())
			Expect(held()).To(ConsistOf(descriptors))
		})
	})

	It("that was closed while it was busy", func() {
		lab := Must(Start(GinkgoT().Context(), topology, Options{CaptureAll: true}))
		Expect(lab.Traffic("gold", units.Mbit)).To(Succeed())
		Expect(lab.Restart("pce", 0)).To(Succeed())
		Expect(lab).To(See(Event("delay").With("at", Is("pce"))))
		Expect(lab.Close()).To(Succeed())
	})

	DescribeTable("whose bring-up ended while it was", func(stage string) {
		ctx, cancel := context.WithCancel(GinkgoT().Context())
		defer cancel()
		_, err := Start(ctx, topology, Options{Progress: func(_ time.Duration, text string) {
			if text == stage {
				cancel()
			}
		}})
		Expect(err).To(MatchError(context.Canceled))
	},
		Entry(nil, "building the network"), Entry(nil, "starting the capture"), Entry(nil, "starting the reflectors"),
		Entry(nil, "starting the speakers"), Entry(nil, "waiting for sessions and LSPs"))

	It("whose PCE could not start", func() {
		broken := *topology
		broken.PCE.TLS = &topologies.TLS{Certificate: "/nonexistent", Key: "/nonexistent", CA: "/nonexistent"}
		Expect(Start(GinkgoT().Context(), &broken, Options{})).Error().To(MatchError(ContainSubstring("/nonexistent")))
	})
})
