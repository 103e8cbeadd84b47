package network_test

import (
	"net/netip"
	"os"
	"runtime"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator"
)

// threadNamespace names the network namespace of the calling thread.
func threadNamespace() string { return Must(os.Readlink("/proc/thread-self/ns/net")) }

var _ = Describe("A callback in a router's namespace", func() {
	var l lab
	var a, b *emulator.Router
	var host string
	BeforeEach(func() {
		l = build("{nodes: {a, b}, links: [{ends: [a, b]}]}", 1)
		a, b = l.Router(l.node("a")), l.Router(l.node("b"))
		host = threadNamespace()
	})

	DescribeTable("is still there after it has", func(call func()) {
		Expect(a.Do(func() error {
			before := threadNamespace()
			call()
			Expect(threadNamespace()).To(And(Equal(before), Not(Equal(host))))
			return nil
		})).To(Succeed())
	},
		Entry("dialled", func() {
			far := netip.AddrPortFrom(l.node("b").RouterID, 4189)
			defer Must(b.Listen(far, "")).Close()
			defer Must(a.Dial(GinkgoT().Context(), l.node("a").RouterID, far, "")).Close()
		}),
		Entry("visited another router", func() {
			Expect(b.Do(func() error { return nil })).To(Succeed())
		}),
		Entry("recovered from a panic at another router", func() {
			Expect(func() { _ = b.Do(func() error { panic("in b") }) }).To(PanicWith("in b"))
		}),
		Entry("built another network", func() {
			build("{nodes: {c, d}, links: [{ends: [c, d]}]}", 1)
		}),
	)

	It("leaves its caller where it was, even by a panic", func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		Expect(func() { _ = a.Do(func() error { panic("in a") }) }).To(PanicWith("in a"))
		Expect(threadNamespace()).To(Equal(host))
	})
})
