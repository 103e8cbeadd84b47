package transport

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// files writes credentials for an address.
func files(t *testing.T, authority tls.Certificate, address string) topologies.TLS {
	return filesFor(t, authority, &x509.Certificate{IPAddresses: []net.IP{net.ParseIP(address)}})
}

// pinning has a speaker trust only the peer's certificate.
func pinning(t *testing.T, speaker, peer topologies.TLS) topologies.TLS {
	block, _ := pem.Decode(must(os.ReadFile(peer.Certificate)))
	speaker.CA, speaker.Fingerprints = "", filepath.Join(t.TempDir(), "peers")
	if err := os.WriteFile(speaker.Fingerprints, fmt.Appendf(nil, "%x\n", sha256.Sum256(block.Bytes)), 0o600); err != nil {
		t.Fatal(err)
	}
	return speaker
}

func filesFor(t *testing.T, authority tls.Certificate, template *x509.Certificate) topologies.TLS {
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	leaf := must(issue(template, &authority))
	return topologies.TLS{
		Certificate: write("CERTIFICATE", leaf.Leaf.Raw), CA: write("CERTIFICATE", authority.Leaf.Raw),
		Key: write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(leaf.PrivateKey))),
	}
}

func TestMutualTLS(t *testing.T) {
	authority := must(newAuthority("test"))
	own := files(t, authority, "127.0.0.1")
	named := func(commonName string, addresses ...net.IP) topologies.TLS {
		return filesFor(t, authority, &x509.Certificate{Subject: pkix.Name{CommonName: commonName}, IPAddresses: addresses})
	}
	stranger := files(t, must(newAuthority("other")), "127.0.0.1")
	stranger.CA = own.CA
	either := pinning(t, own, stranger)
	either.CA = own.CA
	for _, tt := range []struct {
		name           string
		server, client topologies.TLS
		want           string
	}{
		{name: "made by the lab"},
		{name: "files", server: own, client: own},
		{"an untrusted PCC", topologies.TLS{}, topologies.TLS{Untrusted: true}, "unknown authority"},
		{"an untrusted PCE", topologies.TLS{Untrusted: true}, topologies.TLS{}, "unknown authority"},
		{"a PCE at another address", files(t, authority, "192.0.2.1"), own, "valid for 192.0.2.1, not 127.0.0.1"},
		{"a PCE of another authority", stranger, own, "unknown authority"},
		{"the address in the Common Name", named("127.0.0.1"), own, ""},
		{"another address in the Common Name", named("192.0.2.1"), own, "cannot validate certificate for 127.0.0.1"},
		{"an iPAddress overrules the Common Name", named("127.0.0.1", net.IPv4(192, 0, 2, 1)), own, "not 127.0.0.1"},
		{"fingerprints", pinning(t, stranger, own), pinning(t, own, stranger), ""},
		{"a PCC whose fingerprint is not listed", pinning(t, own, stranger), own, "not among the trusted"},
		{"a PCE whose fingerprint is not listed", own, pinning(t, own, stranger), "not among the trusted"},
		{"a fingerprint beside an authority", either, stranger, ""},
		{"an authority beside a fingerprint", either, own, ""},
	} {
		t.Run(tt.name, func(t *testing.T) {
			l := must(Listen(t.Context(), "127.0.0.1:0", ""))
			defer l.Close()
			near, far := must(net.Dial("tcp", l.Addr().String())), must(l.Accept())
			defer near.Close()
			defer far.Close()
			served := make(chan error)
			go func() { served <- tls.Server(far, must(ServerTLS(&tt.server))).Handshake() }()
			err := tls.Client(near, must(ClientTLS(&tt.client, "a", l.Addr()))).Handshake()
			checkError(t, errors.Join(err, <-served), tt.want)
		})
	}
}

func TestBadFiles(t *testing.T) {
	authority := must(newAuthority("test"))
	a, b := files(t, authority, "127.0.0.1"), files(t, authority, "127.0.0.1")
	_, err := ServerTLS(&topologies.TLS{Certificate: a.Certificate, Key: b.Key, CA: a.CA})
	checkError(t, err, "private key does not match")
	_, err = ServerTLS(&topologies.TLS{Certificate: a.Certificate, Key: a.Key, CA: a.Key})
	checkError(t, err, "holds no certificate")
}

func TestTLSVersionsAndSuites(t *testing.T) {
	for _, tt := range []struct {
		highest, suite uint16
		want           string
	}{
		{tls.VersionTLS13, 0, ""},
		{tls.VersionTLS12, tls.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, ""},
		{tls.VersionTLS12, tls.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384, ""},
		{tls.VersionTLS11, tls.TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA, "protocol version"},
	} {
		near, far := net.Pipe()
		config := must(ClientTLS(&topologies.TLS{}, "a", nil))
		config.MinVersion, config.MaxVersion, config.CipherSuites = tls.VersionTLS10, tt.highest, []uint16{tt.suite}
		config.CurvePreferences = []tls.CurveID{tls.CurveP256}
		served, client := make(chan error), tls.Client(near, config)
		go func() { served <- tls.Server(far, must(ServerTLS(&topologies.TLS{}))).Handshake() }()
		checkError(t, errors.Join(client.Handshake(), <-served), tt.want)
		if got := client.ConnectionState().Version; tt.want == "" && got != tt.highest {
			t.Errorf("the version is %#x, want %#x", got, tt.highest)
		}
	}
}

var opensslLine = "sha256 Fingerprint=" + strings.Repeat("AB:", 31) + "AB"

func TestFingerprintsFile(t *testing.T) {
	for text, want := range map[string]string{
		"# a\r\n" + opensslLine + "\r\n": "",
		opensslLine + "\nabcd":           "line 2 is not a SHA-256 fingerprint",
		"# none":                         "no fingerprint",
	} {
		_, err := parseFingerprints(text)
		checkError(t, err, want)
	}
}

func FuzzFingerprints(f *testing.F) {
	f.Add(opensslLine)
	f.Fuzz(func(t *testing.T, text string) {
		if found, err := parseFingerprints(text); (err == nil) != (len(found) > 0) {
			t.Errorf("%d fingerprints, and error %v", len(found), err)
		}
	})
}
