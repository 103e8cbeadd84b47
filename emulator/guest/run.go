package guest

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/gob"
	"errors"
	"io"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/initramfs"
	"github.com/pceplab/pceplab/emulator/guest/internal/relay"
	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
	"github.com/pceplab/pceplab/internal/system/memory"
	"github.com/pceplab/pceplab/units"
)

// Command is a run of this program in the guest.
type Command struct {
	// Args follow the program's name. Env is added to this process's environment.
	Args, Env []string
	// Stdin is forwarded as a byte stream; nil is empty. A Read that is still
	// blocked when Run returns lasts until the caller ends it.
	Stdin io.Reader
	// Stdout and Stderr receive output as it is written, from one goroutine. Nil discards it.
	Stdout, Stderr io.Writer
	// Writable lists the host's directories that Create may write under.
	Writable []string
	// Listeners, on the host, are forwarded to Listen by name. Run closes them.
	Listeners map[string]net.Listener
	// Dialable lists the TCP addresses, as the host sees them, that Dial may reach.
	Dialable []string
	// Needs is the memory that the command is known to take. Run sizes the
	// guest for it, and refuses at once if it cannot fit.
	Needs units.Size
}

// Run runs this same executable in a new guest, as root, in the same working
// directory. The host's files are there, read-only, at their usual paths. /run
// and $TMPDIR are the guest's own, and what it writes to /tmp and /var/tmp stays
// in its memory. Several guests may run at once.
//
// It returns the command's exit status, which is 128 plus the number of a
// signal that killed it. When ctx ends the command gets SIGINT, and its status is
// returned as usual; only if it had not begun, or does not end in time, is the
// error the context's. An error from the guest itself wraps ErrUnavailable,
// and so does that for a command which was killed for lack of memory.
func Run(ctx context.Context, o Options, c Command) (exit int, err error) {
	for _, listener := range c.Listeners {
		defer listener.Close()
	}
	job, err := c.job(o.Clock)
	if err != nil {
		return 0, err
	}
	m, err := startMachine(ctx, o, c.Needs)
	if err != nil {
		return 0, err
	}
	defer m.Close()

	job.Now = time.Now()
	var start bytes.Buffer
	if err := gob.NewEncoder(&start).Encode(job); err != nil {
		return 0, err
	}
	session := relay.Session{
		Start: start.Bytes(), Stdin: c.Stdin, Stdout: c.Stdout, Stderr: c.Stderr,
		Writable: job.Writable, Listeners: c.Listeners, Dialable: c.Dialable,
	}
	host := memory.NewGauge().Watch()
	exit, err = session.Run(ctx, m.Port)
	if shortage := outOfMemory(m, host, exit, err); shortage != nil {
		return 0, unavailable(shortage)
	}
	if errors.Is(err, relay.ErrGuest) {
		return 0, unavailable(m.Explain(err))
	}
	return exit, err
}

func (c Command) job(clock Clock) (wire.Job, error) {
	path, errPath := os.Executable()
	dir, errDir := os.Getwd()
	libraries, errLibraries := initramfs.Libraries()
	if err := errors.Join(errPath, errDir, errLibraries); err != nil {
		return wire.Job{}, err
	}
	job := wire.Job{
		Path:      path,
		Args:      append([]string{os.Args[0]}, c.Args...),
		Env:       append(os.Environ(), c.Env...),
		Dir:       dir,
		Libraries: libraries,
		Listeners: slices.Sorted(maps.Keys(c.Listeners)),
		Clock:     clock.String(),
		SkipsIdle: clock != Real,
		Paced:     clock == Paced,
		Entropy:   []byte(rand.Text()),
	}
	for _, writable := range c.Writable {
		writable, err := filepath.Abs(writable)
		if err != nil {
			return wire.Job{}, err
		}
		job.Writable = append(job.Writable, writable)
	}
	return job, nil
}
