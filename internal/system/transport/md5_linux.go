package transport

import (
	"errors"
	"fmt"
	"syscall"

	"golang.org/x/sys/unix"
)

// SetMD5 has a TCP socket sign every segment with key, and drop those that are
// not so signed, whoever the peer (RFC 2385). On a listener it holds for the
// connections that come afterwards. An empty key does nothing.
func SetMD5(socket syscall.RawConn, key string) error {
	if key == "" {
		return nil
	}
	if len(key) > unix.TCP_MD5SIG_MAXKEYLEN {
		return fmt.Errorf("the TCP-MD5 key has %d bytes; the limit is %d", len(key), unix.TCP_MD5SIG_MAXKEYLEN)
	}
	var inner error
	err := socket.Control(func(fd uintptr) { inner = setMD5(int(fd), key) })
	if errors.Is(inner, unix.ENOPROTOOPT) || errors.Is(inner, unix.EOPNOTSUPP) {
		return errors.New("TCP-MD5 needs a kernel with CONFIG_TCP_MD5SIG, and a socket without Multipath TCP")
	}
	if err = errors.Join(err, inner); err != nil {
		return fmt.Errorf("set the TCP-MD5 key: %w", err)
	}
	return nil
}

func setMD5(fd int, key string) error {
	family, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DOMAIN)
	if err != nil {
		return err
	}
	// A prefix of length 0 covers every peer.
	sig := unix.TCPMD5Sig{Flags: unix.TCP_MD5SIG_FLAG_PREFIX, Keylen: uint16(len(key))}
	sig.Addr.Family = uint16(family)
	copy(sig.Key[:], key)
	if err := unix.SetsockoptTCPMD5Sig(fd, unix.IPPROTO_TCP, unix.TCP_MD5SIG_EXT, &sig); err != nil || family == unix.AF_INET {
		return err
	}
	// The IPv4 peers of an IPv6 socket have a key of their own, under ::ffff:0.0.0.0.
	// The address follows the port and the flow label.
	const mapped = 2 + 4 + 10
	sig.Addr.Data[mapped], sig.Addr.Data[mapped+1] = 0xff, 0xff
	return unix.SetsockoptTCPMD5Sig(fd, unix.IPPROTO_TCP, unix.TCP_MD5SIG_EXT, &sig)
}
