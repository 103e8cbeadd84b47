package transport

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"

	"github.com/pceplab/pceplab/topologies"
)

// labPCE is the name in the certificate that the lab makes for a PCE.
const labPCE = "pce"

// ServerTLS returns a PCE's side of mutual TLS, or nil if t is nil.
func ServerTLS(t *topologies.TLS) (*tls.Config, error) {
	if t == nil {
		return nil, nil
	}
	certificate, trusted, err := credentials(t, labPCE)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{certificate},
		ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: trusted, SessionTicketsDisabled: true,
	}, nil
}

// ClientTLS returns the named PCC's side of mutual TLS, or nil if t is nil.
// With files, the certificate of the PCE must be for its address (RFC 8253, section 3.4).
func ClientTLS(t *topologies.TLS, name string, pce net.Addr) (*tls.Config, error) {
	if t == nil {
		return nil, nil
	}
	certificate, trusted, err := credentials(t, name)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{
		MinVersion: tls.VersionTLS12, RootCAs: trusted, ServerName: labPCE,
		// Left to itself a client withholds a certificate that will not be trusted, which hides the reason.
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &certificate, nil },
	}
	if t.CA != "" {
		config.ServerName, _, err = net.SplitHostPort(pce.String())
	}
	return config, err
}

func credentials(t *topologies.TLS, name string) (tls.Certificate, *x509.CertPool, error) {
	if t.CA == "" {
		return labCredentials(name, t.Untrusted)
	}
	certificate, err := tls.LoadX509KeyPair(t.Certificate, t.Key)
	if err != nil {
		return certificate, nil, fmt.Errorf("load the certificate %s with the key %s: %w", t.Certificate, t.Key, err)
	}
	pem, err := os.ReadFile(t.CA)
	if err != nil {
		return certificate, nil, err
	}
	trusted := x509.NewCertPool()
	if !trusted.AppendCertsFromPEM(pem) {
		return certificate, nil, fmt.Errorf("%s holds no certificate in PEM form", t.CA)
	}
	return certificate, trusted, nil
}
