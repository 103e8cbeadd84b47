//go:build !linux

package transport

import (
	"errors"
	"syscall"
)

// SetMD5 refuses any key but the empty one, since TCP-MD5 is implemented only for Linux.
func SetMD5(_ syscall.RawConn, key string) error {
	if key == "" {
		return nil
	}
	return errors.New("TCP-MD5 needs Linux")
}
