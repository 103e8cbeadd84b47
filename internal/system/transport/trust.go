package transport

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"strings"

	"github.com/pceplab/pceplab/topologies"
)

// maxFingerprintsFile has room for some ten thousand fingerprints.
const maxFingerprintsFile = 1 << 20

type fingerprint = [sha256.Size]byte

// trust is whom a speaker accepts as a peer, in the two models of RFC 8253, section 3.4. Either may be nil.
type trust struct {
	authorities  *x509.CertPool
	fingerprints map[fingerprint]bool
}

func loadTrust(t *topologies.TLS) (trusted trust, err error) {
	if t.CA != "" {
		pem, err := os.ReadFile(t.CA)
		if err != nil {
			return trust{}, err
		}
		trusted.authorities = x509.NewCertPool()
		if !trusted.authorities.AppendCertsFromPEM(pem) {
			return trust{}, fmt.Errorf("%s holds no certificate in PEM form", t.CA)
		}
	}
	if t.Fingerprints != "" {
		trusted.fingerprints, err = loadFingerprints(t.Fingerprints)
	}
	return trusted, err
}

func loadFingerprints(path string) (map[fingerprint]bool, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxFingerprintsFile+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxFingerprintsFile {
		return nil, fmt.Errorf("%s is larger than %d bytes", path, maxFingerprintsFile)
	}
	found, err := parseFingerprints(string(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return found, nil
}

// parseFingerprints reads one fingerprint on each line, bare or as OpenSSL prints it. A # begins a comment.
func parseFingerprints(text string) (map[fingerprint]bool, error) {
	found := map[fingerprint]bool{}
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(strings.ToLower(line), "#")
		if strings.TrimSpace(line) == "" {
			continue
		}
		digits := strings.TrimPrefix(strings.TrimSpace(line), "sha256 fingerprint=")
		octets, err := hex.DecodeString(strings.ReplaceAll(digits, ":", ""))
		if err != nil || len(octets) != sha256.Size {
			return nil, fmt.Errorf("line %d is not a SHA-256 fingerprint of 64 hexadecimal digits", i+1)
		}
		found[fingerprint(octets)] = true
	}
	if len(found) == 0 {
		return nil, errors.New("it holds no fingerprint")
	}
	return found, nil
}

// verify accepts a peer whose certificate is listed, or is signed by an authority and for the address, if one is given.
func (t trust) verify(chain []*x509.Certificate, usage x509.ExtKeyUsage, address string) error {
	if len(chain) == 0 {
		return errors.New("the peer sent no certificate")
	}
	leaf, sum := chain[0], sha256.Sum256(chain[0].Raw)
	switch {
	case t.fingerprints[sum]:
		return nil
	case t.authorities == nil:
		return fmt.Errorf("the certificate's fingerprint, %x, is not among the trusted ones", sum)
	}
	options := x509.VerifyOptions{Roots: t.authorities, Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{usage}}
	for _, intermediate := range chain[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	if !hasAsCommonName(leaf, address) {
		options.DNSName = address
	}
	_, err := leaf.Verify(options)
	return err
}

// hasAsCommonName reports whether a certificate names an address in its CN-ID, which counts only without an iPAddress.
func hasAsCommonName(certificate *x509.Certificate, address string) bool {
	named, err := netip.ParseAddr(certificate.Subject.CommonName)
	return err == nil && len(certificate.IPAddresses) == 0 && named.String() == address
}
