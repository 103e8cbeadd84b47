package transport

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"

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
	config := &tls.Config{
		MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{certificate},
		ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: trusted.authorities, SessionTicketsDisabled: true,
	}
	if trusted.fingerprints != nil {
		// The request names no authority, or a client would withhold a certificate that only its fingerprint vouches for.
		config.ClientAuth, config.ClientCAs = tls.RequireAnyClientCert, nil
		config.VerifyConnection = func(s tls.ConnectionState) error {
			return trusted.verify(s.PeerCertificates, x509.ExtKeyUsageClientAuth, "")
		}
	}
	return config, nil
}

// ClientTLS returns the named PCC's side of mutual TLS, or nil if t is nil.
// With files, a certificate that the CA vouches for must be for the PCE's address (RFC 8253, section 3.4).
func ClientTLS(t *topologies.TLS, name string, pce net.Addr) (*tls.Config, error) {
	if t == nil {
		return nil, nil
	}
	certificate, trusted, err := credentials(t, name)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{
		MinVersion: tls.VersionTLS12, RootCAs: trusted.authorities, ServerName: labPCE,
		// Left to itself a client withholds a certificate that will not be trusted, which hides the reason.
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &certificate, nil },
	}
	if t.Certificate == "" {
		return config, nil
	}
	config.ServerName, _, err = net.SplitHostPort(pce.String())
	// Go's own verification knows neither fingerprints nor the Common Name, so verify takes its place.
	config.InsecureSkipVerify = true
	config.VerifyConnection = func(s tls.ConnectionState) error {
		return trusted.verify(s.PeerCertificates, x509.ExtKeyUsageServerAuth, config.ServerName)
	}
	return config, err
}

func credentials(t *topologies.TLS, name string) (tls.Certificate, trust, error) {
	if t.Certificate == "" {
		certificate, authorities, err := labCredentials(name, t.Untrusted)
		return certificate, trust{authorities: authorities}, err
	}
	certificate, err := tls.LoadX509KeyPair(t.Certificate, t.Key)
	if err != nil {
		return certificate, trust{}, fmt.Errorf("load the certificate %s with the key %s: %w", t.Certificate, t.Key, err)
	}
	trusted, err := loadTrust(t)
	return certificate, trusted, err
}
