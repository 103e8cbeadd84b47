package pcep

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"strings"
	"testing"
	"time"
)

// identity returns a self-signed certificate, and a pool that trusts it.
func identity(t *testing.T, name string) ([]tls.Certificate, *x509.CertPool) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{DNSNames: []string{name}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		t.Fatal(err)
	}
	pool := x509.NewCertPool()
	pool.AddCert(certificate)
	return []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}, pool
}

func TestPCEPS(t *testing.T) {
	pce, trustPCE := identity(t, "pce")
	pcc, trustPCC := identity(t, "pcc")
	stranger, _ := identity(t, "pcc")
	server := &tls.Config{Certificates: pce, ClientCAs: trustPCC}
	client := func(own []tls.Certificate, peer string) *tls.Config {
		return &tls.Config{Certificates: own, RootCAs: trustPCE, ServerName: peer}
	}
	for _, tt := range []struct {
		name         string
		pcc, pce     *tls.Config
		atPCC, atPCE string
		reports      int
	}{
		{"mutual trust", client(pcc, "pce"), server, "closed locally", "closed by the peer", 1},
		{"an unknown PCC", client(stranger, "pce"), server, "TLS failed: remote error", "TLS failed: tls: failed to verify certificate", 0},
		{"a PCC with no certificate", client(nil, "pce"), server, "TLS failed: remote error: tls: certificate required", "TLS failed", 0},
		{"the wrong PCE", client(pcc, "other"), server, "TLS failed: tls: failed to verify certificate", "TLS failed: remote error", 0},
		{"a plain PCC", nil, server, "refused by the peer: PCErr 1/1", "refused: PCErr 1/1", 0},
		{"a plain PCE", client(pcc, "pce"), nil, "refused: PCErr 1/1", "refused: PCErr 25/4", 0},
	} {
		t.Run(tt.name, func(t *testing.T) {
			atPCC, atPCE := pair(t, Config{TLS: tt.pcc}, Config{TLS: tt.pce}, func(s *Session) {
				_ = s.SendRaw(routerReport)
				s.Close(CloseNoReason)
			}, nil)
			if !strings.HasPrefix(atPCC.end.Error(), tt.atPCC) || !strings.HasPrefix(atPCE.end.Error(), tt.atPCE) || len(atPCE.received) != tt.reports {
				t.Errorf("the PCC ended with %q, and the PCE with %q after %d reports", atPCC.end, atPCE.end, len(atPCE.received))
			}
		})
	}
}
