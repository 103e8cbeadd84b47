package process

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"slices"
	"strings"
)

// Listening reports whether a TCP socket listens on an address, in the network
// namespace that enter leads to. Connecting to find out would look like a failed session.
func Listening(enter func(func() error) error, address netip.AddrPort) (found bool, err error) {
	err = enter(func() error {
		for _, table := range []string{"tcp", "tcp6"} {
			data, err := os.ReadFile("/proc/thread-self/net/" + table)
			if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			found = found || hasListener(string(data), address)
		}
		return nil
	})
	return found, err
}

func hasListener(table string, address netip.AddrPort) bool {
	const local, state, listen = 1, 3, "0A"
	wildcard := fmt.Sprintf(":%04X", address.Port())
	var digits strings.Builder
	for word := range slices.Chunk(address.Addr().AsSlice(), 4) {
		fmt.Fprintf(&digits, "%08X", binary.NativeEndian.Uint32(word))
	}
	exact := digits.String() + wildcard
	for line := range strings.Lines(table) {
		fields := strings.Fields(line)
		if len(fields) > state && fields[state] == listen && len(fields[local]) >= len(exact) && // an IPv4 socket hears no IPv6
			(strings.HasSuffix(fields[local], exact) || strings.TrimLeft(fields[local], "0") == wildcard) {
			return true
		}
	}
	return false
}
