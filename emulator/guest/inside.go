package guest

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/pceplab/pceplab/emulator/features"
	"github.com/pceplab/pceplab/emulator/guest/internal/agent"
	"github.com/pceplab/pceplab/emulator/guest/internal/owner"
)

var insideClock = sync.OnceValue(agent.Clock)

// Init must be the first call in main or TestMain. It takes over when the
// process is the guest's init, and otherwise returns at once.
func Init() {
	agent.TakeOver()
	if Inside() {
		// The time zone is read from the host on first use, which must not be in a scenario.
		_, _ = time.Now().Zone()
	}
}

// Inside reports whether this process runs in the guest.
func Inside() bool { return insideClock() != "" }

// VirtualTime reports whether this process runs under the Virtual clock.
func VirtualTime() bool { return insideClock() == Virtual.String() }

// Needed says in one line why a lab must run in the guest, or returns "" if it
// can run in this process. If the options demand the host's kernel and that is
// unfit, the error wraps ErrUnavailable.
func Needed(o Options) (reason string, err error) {
	switch {
	case Inside():
		return "", nil
	case o.Kernel == Guest:
		return "the guest was asked for", nil
	case o.Kernel == Auto && o.Image != "":
		return "a kernel image was named", nil
	}
	report := features.Probe()
	switch missing := report.Missing(); {
	case len(missing) == 0:
		return "", nil
	case !report.Has(features.Privilege):
		reason = "this user may not make network namespaces"
	default:
		reason = "the host's kernel lacks " + strings.Join(missing, ", ")
	}
	if o.Kernel == Host {
		return "", fmt.Errorf("%w on its own kernel: %s", ErrUnavailable, reason)
	}
	return reason, nil
}

// Create makes a result file on the host, with its parent directories. Under
// sudo, what it makes belongs to the calling user. It empties a file
// that exists, and refuses a symbolic link.
//
// In the guest, path must lie under one of Command.Writable. Writes then never
// wait for the host, reach its disk soon after, and are complete when Run
// returns; an error on the host, such as a full disk,
// interrupts the command and is returned by Run.
func Create(path string) (io.WriteCloser, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if Inside() {
		return agent.Create(path)
	}
	f, err := owner.Caller().Create(path)
	if err != nil {
		return nil, err
	}
	return f, nil
}
