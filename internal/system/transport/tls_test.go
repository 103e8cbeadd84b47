package transport

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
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
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	leaf := must(issue(&x509.Certificate{IPAddresses: []net.IP{net.ParseIP(address)}}, &authority))
	return topologies.TLS{
		Certificate: write("CERTIFICATE", leaf.Leaf.Raw), CA: write("CERTIFICATE", authority.Leaf.Raw),
		Key: write("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(leaf.PrivateKey))),
	}
}

func TestMutualTLS(t *testing.T) {
	authority := must(newAuthority("test"))
	own := files(t, authority, "127.0.0.1")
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
