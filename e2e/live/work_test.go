package live_test

import (
	"bytes"
	"crypto/rand"
	"io"
	"os"
	"strings"
	"syscall"

	"github.com/creack/pty"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gbytes"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

var _ = Describe("A running lab", Ordered, func() {
	var (
		u    user
		lab  *gexec.Session
		page string
	)
	table := func() string { return u.Run(0, "status") }
	BeforeAll(func() {
		u = newUser()
		lab = u.up("--http", "127.0.0.1:0")
		page = pageOf(lab.Out)
	})

	It("shows its sessions and LSPs", func() {
		now := u.status()
		Expect(now.Sessions).To(And(HaveLen(3), HaveEach(HaveField("State", BeEquivalentTo("up")))))
		Expect(now.LSPs).To(ConsistOf(HaveField("Path", []string{"a", "b", "c"})))
		Expect(Must(os.Stat(u.Path("pceplab/line.sock"))).Mode().Perm()).To(BeEquivalentTo(0o600))
	})

	It("runs a program in a node's network, or the PCE's", func() {
		Expect(u.Run(0, "exec", "a", "--", Must(os.Executable()), "reach", "10.255.0.3:9")).To(ContainSubstring("connection refused"))
		Expect(u.Run(0, "exec", "pce", "--", "sh", "-c", `while read -r l; do echo "$l"; done </proc/net/tcp`)).To(ContainSubstring(":105D "), "port 4189")
		Expect(u.Run(127, "exec", "a", "--", "no-such-program")).To(ContainSubstring("no-such-program"))
	})

	It("carries a program's bytes, errors and exit status", func() {
		data := Must(io.ReadAll(io.LimitReader(rand.Reader, 200<<10)))
		cmd := u.Command("exec", "b", "--", "sh", "-c", "cat; echo $PCEPLAB_NODE $PWD >&2; exit 7")
		cmd.Stdin = bytes.NewReader(data)
		session := StartProcess(cmd).Wait()
		Expect(session).To(gexec.Exit(7))
		Expect(bytes.Equal(session.Out.Contents(), data)).To(BeTrue())
		Expect(string(session.Err.Contents())).To(Equal("b " + string(u.Folder) + "\n"))
	})

	It("passes an interrupt on, past input that nobody reads", func() {
		cmd := u.Command("exec", "a", "--", "sh", "-c", `trap 'echo caught; exit 9' INT; echo ready; while :; do sleep 1; done`)
		cmd.Stdin = bytes.NewReader(make([]byte, 256<<10))
		session := await(StartProcess(cmd), "ready")
		Eventually(await(session.Interrupt(), "caught")).Should(gexec.Exit(9))
	})

	It("gives a shell a terminal, with its size and Ctrl-C", func() {
		cmd := u.Command("exec", "a")
		cmd.Env = append(cmd.Env, "SHELL=sh", "ENV=", "PS1=ready>")
		terminal := Must(pty.StartWithSize(cmd, &pty.Winsize{Rows: 30, Cols: 100}))
		defer terminal.Close()
		screen := gbytes.BufferReader(terminal)
		press := func(keys, answer string) {
			GinkgoHelper()
			Must(terminal.WriteString(keys))
			Eventually(screen).Should(gbytes.Say(answer))
		}
		press("", "ready>")
		press("stty size\r", `30 100\s+ready>`)
		Expect(pty.Setsize(terminal, &pty.Winsize{Rows: 40, Cols: 120})).To(Succeed())
		press(`until [ "$(stty size)" = "40 120" ]; do :; done; echo re''sized`+"\r", `resized\s+ready>`)
		press(`sh -c 'echo wai""ting; exec sleep 1000'`+"\r", "waiting")
		press("\x03", "ready>")
		press("exit\r", "exit")
		Expect(cmd.Wait()).To(MatchError("exit status 130"))
	})

	It("measures what is injected by hand", func() {
		u.Run(0, "impair", "a", "b", "--delay", "200ms", "--direction", "forward")
		u.Run(0, "traffic", "gold", "--rate", "100kbit")
		Eventually(table).Should(MatchRegexp(`gold .* 2\d\d\.\d\dms one-way .* delay anomaly`))
		Eventually(table).Should(MatchRegexp(`gold .* [\d.]+[kK]bit`))
		Expect(table()).To(And(MatchRegexp(`a-b +a>b +up +200.00ms`), Not(ContainSubstring("b>a"))))
	})

	It("serves its page and its metrics", func() {
		Expect(get(page)).To(ContainSubstring("<title>line"))
		Eventually(get).WithArguments(page + "?since=0&messages").Should(And(ContainSubstring(`"running"`), ContainSubstring("PCRpt"), ContainSubstring("delay 200ms")))
		Eventually(get).WithArguments(page + "metrics").Should(MatchRegexp(`pceplab_lsp_delay_seconds{lsp="gold",mode="one-way",peer="a",statistic="avg"} 0\.2`))
	})

	It("fails a link and restores it", func() {
		u.Run(0, "fail", "last", "--mode", "silent")
		Eventually(table).Should(And(MatchRegexp(`gold .* down`), MatchRegexp(`last +c>b +silent`)))
		u.Run(0, "fail", "--node", "c")
		u.Run(0, "restore", "c", "b")
		Expect(table()).To(MatchRegexp(`last +b>c +down`), "the node still holds the link")
		Expect(u.Run(2, "fail", "--srlg", "7")).To(ContainSubstring("unknown SRLG 7"))
		u.Run(0, "restore", "--node", "c")
		Eventually(get).WithArguments(page + "metrics").Should(ContainSubstring(`pceplab_lsp_liveness_up{lsp="gold",peer="a"} 1`))
		Expect(table()).NotTo(ContainSubstring("last"))
	})

	It("refuses bad input, and goes on", func() {
		for args, want := range map[string]string{
			"impair a b --delay 30":  `--delay: "30" has no unit`,
			"impair a b":             "give --delay",
			"fail a c":               "link",
			"traffic gol --rate 0":   `did you mean "gold"`,
			"exec z -- sh":           `unknown node "z"`,
			"status --name other":    "there is line",
			"up line.yaml --out new": "already running",
		} {
			Expect(u.Run(2, strings.Fields(args)...)).To(ContainSubstring(want))
		}
	})

	It("runs beside another, which kill -9 ends with its programs", func() {
		second := u.up("--name", "second")
		Expect(u.Run(2, "status")).To(ContainSubstring("line, second; choose one with --name"))
		Expect(u.status("--name", "second").Links).To(HaveEach(HaveField("Changed", false)))
		program := await(StartProcess(u.Command("exec", "--name", "second", "a", "--", "sh", "-c", "echo ready; sleep 1000")), "ready")

		second.Signal(syscall.SIGKILL).Wait()
		Eventually(program).Should(gexec.Exit(3))
		Expect(u.status().Lab).To(Equal("line"))
		Expect(u.Path("pceplab/second.sock")).NotTo(BeAnExistingFile())
	})

	It("goes down with its programs, and leaves only its results", func() {
		program := await(StartProcess(u.Command("exec", "a", "--", "sh", "-c", "echo ready; sleep 1000")), "ready")
		u.Run(0, "down")
		Expect(os.ReadDir(u.Path("pceplab"))).To(BeEmpty())
		Expect(os.ReadFile(u.Path("results/line/report.html"))).To(ContainSubstring("</html>"))
		Expect(os.ReadFile(u.Path("results/line/events.jsonl"))).To(ContainSubstring(`"action":"restore"`))
		Eventually(lab).Should(gexec.Exit(0))
		Eventually(program).Should(gexec.Exit(3))
		Expect(program.Err).To(gbytes.Say("the lab has gone down"))
		Expect(u.Run(2, "status")).To(ContainSubstring("pceplab up"))
	})
})
