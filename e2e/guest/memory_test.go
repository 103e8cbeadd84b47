//go:build robustness

package guest_test

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/e2e/internal/harness"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/units"
)

const (
	pair = "topology: {nodes: {a, b}, links: [{ends: [a, b]}]}\n"
	// hog asks for its memory all at once, which a kernel that does not overcommit refuses.
	hog = "dd if=/dev/zero of=/dev/null bs=4G count=1"
)

var _ = Describe("Memory", Ordered, ContinueOnFailure, func() {
	var dir harness.Folder
	BeforeAll(harness.BuildCommand)
	BeforeEach(func() { dir = harness.NewFolder() })

	// The smallest guest is the quickest to fill.
	run := func(status int, scenarios ...string) string {
		GinkgoHelper()
		return dir.Run(status, append([]string{"run", "--kernel=guest", "--clock=virtual", "--memory=512MiB"}, scenarios...)...)
	}

	DescribeTable("that runs out is the lab's fault, and the results are kept", func(scenario string) {
		dir.Write("s.yaml", scenario)
		Expect(run(3, "s.yaml")).To(MatchRegexp(`the lab is at fault: memory ran out.*--memory`))
		for _, name := range []string{"junit.xml", "events.jsonl", "report.html"} {
			Expect(dir.Read("results/"+name)).To(ContainSubstring("memory ran out"), name)
		}
	},
		Entry("in a command", pair+"steps: [run: {in: a, command: [sh, -c, 'exec "+hog+"']}]"),
		Entry("in a command that hides it", pair+"steps: [run: {in: a, command: [sh, -c, '"+hog+"; true']}]"),
		Entry("in a speaker", `
topology: {nodes: {a: {pcc: {exec: [sh, -c, 'sleep 1; `+hog+`']}}, b: }, links: [{ends: [a, b]}]}
steps: [wait: 1m]`),
		Entry("in a speaker's child, during a never", `
topology: {nodes: {a: {pcc: {exec: [sh, -c, 'sleep 1; `+hog+`; sleep 1d']}}, b: }, links: [{ends: [a, b]}]}
steps: [never: {event: exit, for: 3s}]`),
	)

	// Ending the program frees nothing, so the OOM killer may go on to the lab itself.
	It("that temporary files fill is named, and the events so far are kept", func() {
		dir.Write("s.yaml", pair+"steps: [run: {in: a, command: [dd, if=/dev/zero, of=/tmp/zeros, bs=1M]}]")
		Expect(run(3, "s.yaml")).To(ContainSubstring("memory ran out"))
		Expect(dir.Read("results/events.jsonl")).To(ContainSubstring("of=/tmp/zeros"))
	})

	It("that queued packets fill is free again for the next scenario", func() {
		dir.Write("queue.yaml", `
topology: {nodes: {a, b}, links: [{ends: [a, b], delay: 1h}], lsps: [{name: gold, from: a, to: b}]}
steps: [traffic: {lsp: gold, rate: 10Gbit}, wait: 60s]`)
		Expect(run(3, "queue.yaml", "delay")).To(And(ContainSubstring("queued packets"), ContainSubstring("1 passed, 1 without a verdict")))
	})

	It("that a lab cannot fit in is refused with the figures", func() {
		var nodes []string
		for i := range 2000 {
			nodes = append(nodes, fmt.Sprint("n", i))
		}
		dir.Write("s.yaml", "topology: {nodes: {"+strings.Join(nodes, ", ")+"}, links: [{ends: [n0, n1]}]}\nsteps: [wait: 1s]")
		Expect(run(3, "s.yaml")).To(MatchRegexp(`needs a guest with about 1\.\d+GiB of memory, and .* gives it only 512MiB`))
	})

	It("that the guest's own command is killed for is named", func(ctx SpecContext) {
		o := options()
		o.Memory = 512 * units.MiB
		_, err := guest.Run(ctx, o, guest.Command{Args: shell("exec " + hog)})
		Expect(err).To(And(MatchError(guest.ErrUnavailable), MatchError(ContainSubstring("memory ran out in the guest, which has 512MiB"))))
		Expect(guest.Run(ctx, o, guest.Command{Args: shell("kill -9 $$")})).To(Equal(137), "another kill is not taken for it")
	})

	// The guest stands in for a fit host, whose cgroups a test may not touch.
	Describe("that a cgroup limits", func() {
		inCgroup := func(ctx SpecContext, limit string) string {
			GinkgoHelper()
			return output(ctx, guest.Command{Env: []string{"PCEPLAB=" + dir.Command().Path}, Writable: []string{string(dir)}, Args: shell(`
				set -e; cd /sys/fs/cgroup; mount -t cgroup2 none "$PWD"; cd "$PWD"
				echo +memory >cgroup.subtree_control; mkdir job; echo ` + limit + ` >job/memory.max; echo $$ >job/cgroup.procs
				"$PCEPLAB" run "` + dir.Path("s.yaml") + `" --out "` + dir.Path("out") + `" || echo "status $?"`)})
		}

		It("is named when it runs out", func(ctx SpecContext) {
			dir.Write("s.yaml", pair+"steps: [run: {in: a, command: [sh, -c, 'exec "+hog+"']}]")
			Expect(inCgroup(ctx, "200M")).To(And(ContainSubstring("memory ran out"), HaveSuffix("status 3\n")))
		})

		It("is too little for a lab, before that is built", func(ctx SpecContext) {
			dir.Write("s.yaml", pair+"steps: [wait: 1s]")
			Expect(inCgroup(ctx, "60M")).To(And(MatchRegexp(`needs about 6\dMiB .* of the cgroup's 60MiB`), HaveSuffix("status 3\n")))
		})
	})
})
