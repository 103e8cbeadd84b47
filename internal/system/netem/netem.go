// Package netem says what this kernel's netem can do.
package netem

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// TakesSeed reports whether netem's randomness follows a seed, as it does from Linux 6.6 on.
func TakesSeed() bool {
	var system unix.Utsname
	if unix.Uname(&system) != nil {
		return false
	}
	var major, minor int
	_, err := fmt.Sscanf(unix.ByteSliceToString(system.Release[:]), "%d.%d", &major, &minor)
	return err == nil && (major > 6 || major == 6 && minor >= 6)
}
