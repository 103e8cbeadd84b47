//go:build interop

package interop_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/gexec"

	. "github.com/pceplab/pceplab/e2e/internal/harness"
)

var _ = Describe("A PCE outside the lab", func() {
	const network = "nodes: {a, b, c}, links: [{ends: [a, b], delay: 5ms}, {ends: [b, c]}]"
	var (
		pce     *gexec.Session
		address string
	)
	BeforeEach(func() {
		dir.Write("network.yaml", "{"+network+"}")
		pce, address = serve("pce", "--topology", "network.yaml")
	})

	It("has a session with each PCC, answers them, and gets their measurements", func() {
		runScenario(0, fmt.Sprintf(`
topology: {%s, pce: {address: %q}}
steps:
  - expect: {event: session, state: up, count: 3}
  - request: {from: c, to: a}
  - expect: {event: reply, path: [c, b, a]}
  - create: {name: gold, from: a, to: b, initiator: pcc, path: [b], measure: {delay: {transmit: 100ms, interval: 1s, report: 1s}}}
  - never: {event: session, state: down, for: 3s}
`, network, address))
		Expect(string(pce.Interrupt().Wait().Out.Contents())).To(And(
			ContainSubstring(`"peer":"127.255.0.3","state":"up"`),
			ContainSubstring(`"event":"delay","at":"pce","peer":"127.255.0.1","lsp":"gold"`)))
		Expect(dir.Run(0, "decode", "results/capture.pcapng")).To(ContainSubstring("PCRep"))
	})

	It("is named in an event when it cannot be reached", func() {
		pce.Interrupt().Wait()
		runScenario(0, fmt.Sprintf(`
topology: {%s, pce: {address: %q}}
steps: [expect: {event: session, at: a, state: down, reason: {contains: cannot reach the PCE at %[2]s}}]
`, network, address))
	})

	It("is reached over TLS, with a certificate for its own address", func() {
		dir.Write("all.pem", selfSigned(127, 0, 0, 1))
		const tls = "tls: {certificate: all.pem, key: all.pem, ca: all.pem}"
		dir.Write("network.yaml", "{"+network+", pce: {"+tls+"}}")
		_, address = serve("pce", "--topology", "network.yaml")
		runScenario(0, fmt.Sprintf(`
topology: {nodes: {a: {%s}, plain: }, links: [{ends: [a, plain]}], pce: {address: %q}}
steps:
  - expect: {event: session, at: a, state: up}
  - expect: {event: session, at: plain, state: down}
`, tls, address))
	})

	It("has its control command run on the host, where it can reach it", func() {
		dir.Write("control", "#!/bin/sh\n{ echo $PCEPLAB_PCE; grep -c end-x $1; cat; } >>steps\n")
		runScenario(0, fmt.Sprintf(`
topology: {%s, pce: {address: %q, control: [./control, "{topology}"]}}
steps: [create: {name: gold, from: a, to: c}, delete: {lsp: gold}]
`, network, address))
		Expect(dir.Read("steps")).To(MatchRegexp(`^%s\n2\n\{"action":"create",.*\n.*\n2\n\{"action":"delete",.*"name":"gold"`, address))
	})

	It("cannot be given a TCP-MD5 key", func() {
		Expect(runScenario(2, fmt.Sprintf(`{topology: {%s, pce: {address: %q, md5: key}}, steps: [wait: 1s]}`, network, address))).
			To(ContainSubstring("TCP-MD5 cannot pass the relay"))
	})
})

// selfSigned returns a certificate for an address, and its key.
func selfSigned(address ...byte) string {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	Expect(err).NotTo(HaveOccurred())
	template := &x509.Certificate{IPAddresses: []net.IP{address}, NotAfter: time.Now().Add(time.Hour)}
	certificate := &pem.Block{Type: "CERTIFICATE", Bytes: Must(x509.CreateCertificate(rand.Reader, template, template, public, private))}
	key := &pem.Block{Type: "PRIVATE KEY", Bytes: Must(x509.MarshalPKCS8PrivateKey(private))}
	return string(pem.EncodeToMemory(certificate)) + string(pem.EncodeToMemory(key))
}
