// Package namespace makes anonymous network namespaces and runs code in them.
//
// A namespace here is held only by this process's file descriptors. Nothing is
// mounted, so the kernel removes it, with its links, however the process ends.
package namespace

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// Namespace is a network namespace. Its methods may be called concurrently, except Close.
type Namespace struct {
	handle  netns.NsHandle
	netlink *netlink.Handle

	batchMu sync.Mutex
	batchFD int
}

// home is the namespace that the process started in.
var home = sync.OnceValues(netns.Get)

// New makes an empty namespace, whose loopback device is still down.
func New() (*Namespace, error) {
	n := &Namespace{handle: netns.None(), batchFD: -1}
	create := func() (err error) {
		n.handle, err = netns.New()
		return err
	}
	err := visit(create, func() (err error) {
		if n.netlink, err = netlink.NewHandle(unix.NETLINK_ROUTE); err != nil {
			return err
		}
		n.batchFD, err = openBatchSocket()
		return err
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("create a network namespace: %w", err), n.Close())
	}
	return n, nil
}

// Do runs f in the namespace. Sockets that f opens and processes that it starts
// stay there; goroutines that it starts do not.
func (n *Namespace) Do(f func() error) error {
	return visit(func() error { return netns.Set(n.handle) }, f)
}

// visit runs f between enter and the way home. A namespace belongs to a thread,
// so the goroutine is pinned meanwhile. If the thread cannot get home it stays
// pinned, and the runtime discards it instead of lending it to other goroutines.
func visit(enter, f func() error) error {
	origin, err := home()
	if err != nil {
		return err
	}
	runtime.LockOSThread()
	if err = enter(); err == nil {
		err = f()
	}
	if back := netns.Set(origin); back != nil && !atHome(origin) {
		return errors.Join(err, fmt.Errorf("leave a network namespace: %w", back))
	}
	runtime.UnlockOSThread()
	return err
}

// atHome covers the unprivileged caller, who can neither leave home nor re-enter it.
func atHome(origin netns.NsHandle) bool {
	current, err := netns.Get()
	if err != nil {
		return false
	}
	defer current.Close()
	return current.Equal(origin)
}

// Netlink returns a routing socket inside the namespace.
func (n *Namespace) Netlink() *netlink.Handle { return n.netlink }

// FD names the namespace in a netlink request.
func (n *Namespace) FD() netlink.NsFd { return netlink.NsFd(n.handle) }

// Sysctl is a kernel setting, named by its path below /proc/sys/net.
type Sysctl struct {
	Path  string
	Value int
}

// Set changes settings of the namespace, in order.
func (n *Namespace) Set(settings ...Sysctl) error {
	return n.Do(func() error {
		for _, s := range settings {
			if err := os.WriteFile("/proc/sys/net/"+s.Path, fmt.Append(nil, s.Value), 0); err != nil {
				return err
			}
		}
		return nil
	})
}

// Close lets go of the namespace. It lasts until the sockets opened in it are closed too.
func (n *Namespace) Close() error {
	var errs []error
	if n.netlink != nil {
		n.netlink.Close()
	}
	if n.batchFD >= 0 {
		errs = append(errs, unix.Close(n.batchFD))
		n.batchFD = -1
	}
	if n.handle.IsOpen() {
		errs = append(errs, n.handle.Close())
	}
	return errors.Join(errs...)
}
