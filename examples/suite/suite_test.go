// A suite of one's own, in a module of its own. Run it with go test.
package suite_test

import (
	"os"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/pm"
	. "github.com/pceplab/pceplab/scenarios"
)

func TestSuite(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "My network")
}

func TestMain(m *testing.M) { os.Exit(guest.Main(m)) }

var _ = Describe("gold", func() {
	It("is reported down within two seconds of a failure", func() {
		lab := Up(GinkgoT(), "diamond")
		Expect(lab).To(See(Event("delay").Of("gold").With("mode", Is(pm.OneWay)).With("avg", Near(10*time.Millisecond))))

		Expect(lab.Fail(Link("a", "b"), impair.Carrier)).To(Succeed())
		Expect(lab).To(See(Event("liveness").Of("gold").With("state", Is("down"))).Within(2 * time.Second))
		Expect(lab).To(NeverSee(Event("session"), 5*time.Second))
	})
})
