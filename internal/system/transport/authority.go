package transport

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"sync"
	"time"
)

// labAuthority signs for all the speakers of this process. Its key never leaves memory.
var labAuthority = sync.OnceValues(func() (tls.Certificate, error) { return newAuthority("pceplab") })

func newAuthority(name string) (tls.Certificate, error) {
	return issue(&x509.Certificate{Subject: pkix.Name{CommonName: name}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign}, nil)
}

func labCredentials(name string, untrusted bool) (certificate tls.Certificate, trusted *x509.CertPool, err error) {
	signer, err := labAuthority()
	if err != nil {
		return certificate, nil, err
	}
	trusted = x509.NewCertPool()
	trusted.AddCert(signer.Leaf)
	if untrusted {
		if signer, err = newAuthority("untrusted"); err != nil {
			return certificate, nil, err
		}
	}
	leaf := &x509.Certificate{Subject: pkix.Name{CommonName: name}}
	if name == labPCE {
		leaf.DNSNames = []string{labPCE}
	}
	certificate, err = issue(leaf, &signer)
	return certificate, trusted, err
}

// issue makes a key and has signer certify it, or the key itself if signer is nil.
func issue(template *x509.Certificate, signer *tls.Certificate) (tls.Certificate, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return tls.Certificate{}, err
	}
	if signer == nil {
		signer = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	// Virtual time can be anywhere, so it never expires (RFC 5280, section 4.1.2.5).
	template.NotBefore, template.NotAfter = time.Unix(0, 0), time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC)
	der, err := x509.CreateCertificate(rand.Reader, template, signer.Leaf, key.Public(), signer.PrivateKey)
	if err != nil {
		return tls.Certificate{}, err
	}
	leaf, err := x509.ParseCertificate(der)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}, err
}
