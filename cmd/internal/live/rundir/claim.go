package rundir

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"
)

// maxName keeps a socket's path within what the kernel takes.
const maxName = 40

var unfit = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// NameFor makes a lab's name out of any text.
func NameFor(text string) string {
	name := strings.TrimLeft(unfit.ReplaceAllString(text, "-"), ".-")
	return cmp.Or(name[:min(len(name), maxName)], "lab")
}

// Claim is a running lab's hold on its name.
type Claim struct {
	Listener net.Listener // the control socket

	dir  Dir
	name string
	lock *os.File
}

// Claim takes a name, unless a running lab has it.
func (d Dir) Claim(name string) (*Claim, error) {
	if name != NameFor(name) {
		return nil, fmt.Errorf("%q cannot name a lab; use up to %d letters, digits, _, . and -, as in %s", name, maxName, NameFor(name))
	}
	if len(d.Socket(name)) >= len(syscall.RawSockaddrUnix{}.Path) {
		return nil, fmt.Errorf("%s is too long for a socket; use a shorter --name or XDG_RUNTIME_DIR", d.Socket(name))
	}
	c := &Claim{dir: d, name: name}
	err := d.exclusively(func() error {
		if err := d.checkFree(name); err != nil {
			return err
		}
		return c.take()
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (d Dir) checkFree(name string) error {
	running, err := d.sweep()
	if slices.Contains(running, name) {
		return fmt.Errorf("a lab named %s is already running; give this one another --name, or end that one with 'pceplab down --name %[1]s'", name)
	}
	return err
}

// take leaves a failed attempt's files to the next sweep.
func (c *Claim) take() (err error) {
	if c.lock, err = os.OpenFile(c.dir.lock(c.name), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600); err != nil {
		return err
	}
	err = flock(c.lock, syscall.LOCK_EX)
	if err == nil {
		c.Listener, err = net.Listen("unix", c.dir.Socket(c.name))
	}
	if err == nil {
		err = os.Chmod(c.dir.Socket(c.name), 0o600)
	}
	if err != nil {
		return errors.Join(err, c.lock.Close())
	}
	return nil
}

// Release frees the name. It is the lab's last act, since Await takes it for the end.
func (c *Claim) Release() error {
	_ = c.Listener.Close() // whoever served it has usually done so
	return errors.Join(c.dir.exclusively(func() error { return c.dir.remove(c.name) }), c.lock.Close())
}

// Await calls end, and then waits until the lab that had the name is gone.
func (d Dir) Await(ctx context.Context, name string, end func() error) error {
	lock, err := os.Open(d.lock(name))
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := end(); err != nil {
		return err
	}
	// Nothing could interrupt a blocking lock.
	for {
		if err := flock(lock, syscall.LOCK_SH|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
			return err
		}
		select {
		case <-time.After(20 * time.Millisecond):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
