package topologies

import (
	"os"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// TLS is a speaker's credentials for PCEPS (RFC 8253).
type TLS struct {
	// Absolute paths of PEM files. If they are empty, the lab makes the certificates.
	Certificate, Key, CA string

	// Untrusted has the lab make a certificate that the peer's CA did not sign.
	Untrusted bool

	// Fingerprints is the absolute path of a file that lists trusted certificates. With it, CA may be empty.
	Fingerprints string
}

// maxMD5Key is TCP_MD5SIG_MAXKEYLEN.
const maxMD5Key = 80

func (s *Speaker) secure(given *topofile.Speaker) (err error) {
	set(&s.MD5, given.MD5)
	if len(s.MD5) > maxMD5Key {
		return given.At.Get("md5").Errorf("the key has %d bytes; the limit is %d", len(s.MD5), maxMD5Key)
	}
	if given.TLS != nil && given.TLS.On {
		s.TLS, err = newTLS(TLS(given.TLS.Certificates), given.At.Get("tls"))
	}
	return err
}

// inherit lets a node connect to its PCEs, unless the file says how the node differs.
func (n *Node) inherit(pces []*PCE, given *topofile.Speaker) {
	first := pces[0]
	if given.MD5 == nil {
		n.MD5 = first.MD5
		n.variedMD5 = slices.ContainsFunc(pces, func(p *PCE) bool { return p.MD5 != first.MD5 })
	}
	if given.TLS == nil {
		n.variedTLS = slices.ContainsFunc(pces, func(p *PCE) bool { return (p.TLS == nil) != (first.TLS == nil) })
	}
	if given.TLS == nil && !n.variedTLS {
		n.TLS = tlsToward(first)
	}
}

// tlsToward returns the credentials of a node that gives none.
func tlsToward(pce *PCE) *TLS {
	if pce.TLS == nil {
		return nil
	}
	return new(TLS)
}

// SecurityWith returns the node's TCP-MD5 key and its TLS for the session with one of
// its PCEs. They are its own MD5 and TLS, unless it leaves them to PCEs that differ.
func (n *Node) SecurityWith(pce *PCE) (md5 string, tls *TLS) {
	md5, tls = n.MD5, n.TLS
	if n.variedMD5 {
		md5 = pce.MD5
	}
	if n.variedTLS {
		tls = tlsToward(pce)
	}
	return md5, tls
}

func newTLS(tls TLS, at yamlfile.Node) (_ *TLS, err error) {
	if tls.Certificate+tls.Key+tls.CA+tls.Fingerprints == "" {
		return &tls, nil
	}
	if tls.Untrusted {
		return nil, at.Get("untrusted").Errorf("it is for a certificate that the lab makes; leave out certificate, key and ca")
	}
	for _, file := range []struct {
		key      string
		path     *string
		optional bool
	}{
		{"certificate", &tls.Certificate, false}, {"key", &tls.Key, false},
		{"ca", &tls.CA, tls.Fingerprints != ""}, {"fingerprints", &tls.Fingerprints, true},
	} {
		if *file.path == "" && file.optional {
			continue
		}
		if *file.path == "" {
			return nil, at.Errorf("the key %q is missing; give certificate, key, and ca or fingerprints, or none of them", file.key)
		}
		if *file.path, err = at.Beside(*file.path); err != nil {
			return nil, err
		}
		if _, err := os.Stat(*file.path); err != nil {
			return nil, at.Get(file.key).Errorf("%w", err)
		}
	}
	return &tls, nil
}
