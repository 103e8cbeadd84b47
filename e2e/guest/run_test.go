//go:build robustness

package guest_test

import (
	"bytes"
	"crypto/rand"
	"os"
	"path/filepath"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/pceplab/pceplab/emulator/guest"
)

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.Read(data)
	return data
}

var _ = Describe("A command in the guest", func() {
	It("has every feature of a lab", func(ctx SpecContext) {
		Expect(output(ctx, guest.Command{Args: []string{"probe"}})).To(Equal("missing [], virtual true\n"))
	})

	It("gets its environment and input, and gives back its output and status", func(ctx SpecContext) {
		input := noise(3 << 20)
		var stdout, stderr bytes.Buffer
		Expect(guest.Run(ctx, options(), guest.Command{
			Args: shell(`cat; echo "$WORD" >&2; sleep 86400 & exit 7`), Env: []string{"WORD=größe"},
			Stdin: bytes.NewReader(input), Stdout: &stdout, Stderr: &stderr,
		})).To(Equal(7))
		Expect(bytes.Equal(stdout.Bytes(), input)).To(BeTrue(), "the output differs from the input")
		Expect(stderr.String()).To(Equal("größe\n"))
	})

	It("reads the host's files, and writes only to its own memory", func(ctx SpecContext) {
		dir := GinkgoT().TempDir()
		file := filepath.Join(dir, "file")
		Expect(os.WriteFile(file, []byte("host\n"), 0o644)).To(Succeed())
		Expect(output(ctx, guest.Command{Env: []string{"FILE=" + file}, Args: shell(`
			cat "$FILE"; echo guest >"$FILE"
			for dir in /tmp /var/tmp /run /var/run "$TMPDIR"; do echo x >"$dir/pceplab-test" || exit; done
			touch /etc/pceplab-test || echo refused`),
		})).To(Equal("host\nrefused\n"))
		Expect(contents(file)).To(Equal("host\n"))
		Expect("/tmp/pceplab-test").NotTo(BeAnExistingFile())
	})

	It("has today's date, and random numbers of its own", func(ctx SpecContext) {
		c := guest.Command{Args: shell(`date -Iseconds; cat /proc/sys/kernel/random/uuid`)}
		began := time.Now().Truncate(time.Second)
		first, second := strings.Fields(output(ctx, c)), strings.Fields(output(ctx, c))
		Expect(time.Parse(time.RFC3339, first[0])).To(BeTemporally(">=", began))
		Expect(first[1]).NotTo(Equal(second[1]))
	})

	It("has terminals and TCP-MD5", func(ctx SpecContext) {
		Expect(output(ctx, guest.Command{Args: shell(`/usr/bin/python3 -IS - <<-END
			import os, socket, struct
			print(os.ttyname(os.openpty()[1]))
			key = struct.pack("HH4s120xBBHi80s", socket.AF_INET, 0, socket.inet_aton("127.0.0.1"), 0, 0, 3, 0, b"key")
			server, client = socket.socket(), socket.socket()
			for s in server, client: s.setsockopt(socket.IPPROTO_TCP, 14, key)
			server.bind(("127.0.0.1", 4189)); server.listen()
			client.connect(("127.0.0.1", 4189)); print("signed")
		END`)})).To(Equal("/dev/pts/0\nsigned\n"))
	})

	It("loses no virtual time waiting for the host's files", func(ctx SpecContext) {
		waited := output(ctx, guest.Command{Args: []string{"timed", "/usr/bin/python3", "-c", "import asyncio, json"}})
		AddReportEntry("waited", waited)
		Expect(time.ParseDuration(waited)).To(BeNumerically("<", time.Second))
	})

	It("does not run ahead of the host on the paced clock", func(ctx SpecContext) {
		o := options()
		o.Clock = guest.Paced
		Expect(guest.Prepare(ctx, o)).To(Succeed())
		began := time.Now()
		Expect(guest.Run(ctx, o, guest.Command{Args: shell("sleep 5")})).To(Equal(0))
		Expect(time.Since(began)).To(BeNumerically(">", 5*time.Second))
	})

	It("may create results only where the host allows", func(ctx SpecContext) {
		dir := GinkgoT().TempDir()
		var stderr bytes.Buffer
		Expect(guest.Run(ctx, options(), guest.Command{
			Args: []string{"save", dir + "/out/../file"}, Stderr: &stderr, Writable: []string{dir + "/out"},
		})).To(Equal(1))
		Expect(stderr.String()).To(ContainSubstring("outside the directories that the guest may write"))
		Expect(os.ReadDir(dir)).To(BeEmpty())
	})
})
