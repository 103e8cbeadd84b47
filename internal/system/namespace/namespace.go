// Package namespace makes anonymous network namespaces and runs code in them.
//
// A namespace here is held only by this process's file descriptors. Nothing is
// mounted, so the kernel removes it, with its links, however the process ends.
package namespace

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"sync"

	"github.com/containernetworking/plugins/pkg/netlinksafe"
	"github.com/containernetworking/plugins/pkg/ns"
	"github.com/containernetworking/plugins/pkg/utils/sysctl"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Namespace is a network namespace. Its methods may be called concurrently, except Close.
type Namespace struct {
	handle  ns.NetNS
	netlink netlinksafe.Handle
	closed  bool

	// Requests in batches, and counters, have a socket of their own. A netlink
	// handle waits for the answer to each request, and reads a whole link for its counters.
	batchMu sync.Mutex
	batchFD int
}

// New makes an empty namespace, whose loopback device is still down.
func New() (*Namespace, error) {
	handle, err := ns.TempNetNS()
	if err != nil {
		return nil, fmt.Errorf("create a network namespace: %w", err)
	}
	n := &Namespace{handle: handle, batchFD: -1}
	if err := handle.Do(n.openSockets); err != nil {
		return nil, errors.Join(fmt.Errorf("open a namespace's netlink sockets: %w", err), n.Close())
	}
	return n, nil
}

func (n *Namespace) openSockets(ns.NetNS) (err error) {
	n.netlink, err = netlinksafe.NewHandle(unix.NETLINK_ROUTE)
	if err != nil {
		return err
	}
	n.batchFD, err = openBatchSocket()
	return err
}

// Do runs f in the namespace, and then returns to the one that the caller was
// in, so calls may nest. Sockets that f opens and processes that it starts stay
// in the namespace; goroutines that it starts do not.
//
// f runs on the caller's goroutine and thread. NetNS.Do does not fit here,
// because it runs f on new ones. A child gets its parent-death signal when the
// thread that started it ends, so the caller must be able to pin that thread.
// And a panic in f, which is how a Ginkgo assertion fails, must reach the caller.
func (n *Namespace) Do(f func() error) (err error) {
	runtime.LockOSThread()
	origin, err := n.enter()
	if err != nil {
		runtime.UnlockOSThread()
		return err
	}
	defer origin.Close()
	defer func() {
		if stuck := origin.Set(); stuck != nil {
			// The thread stays pinned, so the runtime discards it instead of lending it to other goroutines.
			err = errors.Join(err, fmt.Errorf("leave a network namespace: %w", stuck))
			return
		}
		runtime.UnlockOSThread()
	}()
	return f()
}

// enter moves the calling thread, which must be pinned, and returns the namespace that it left.
func (n *Namespace) enter() (origin ns.NetNS, err error) {
	origin, err = ns.GetCurrentNS()
	if err != nil {
		return nil, err
	}
	if err := n.handle.Set(); err != nil {
		return nil, errors.Join(err, origin.Close())
	}
	return origin, nil
}

// Netlink returns a routing socket inside the namespace.
func (n *Namespace) Netlink() netlinksafe.Handle { return n.netlink }

// FD names the namespace in a netlink request.
func (n *Namespace) FD() netlink.NsFd { return netlink.NsFd(n.handle.Fd()) }

// Sysctl is a kernel setting, named by its path below /proc/sys/net.
type Sysctl struct {
	Path  string
	Value int
}

// Set changes settings of the namespace, in order.
func (n *Namespace) Set(settings ...Sysctl) error {
	return n.Do(func() error {
		for _, s := range settings {
			if _, err := sysctl.Sysctl("net/"+s.Path, strconv.Itoa(s.Value)); err != nil {
				return err
			}
		}
		return nil
	})
}

// Close lets go of the namespace. It lasts until the sockets opened in it are
// closed too. A second call does nothing.
func (n *Namespace) Close() (err error) {
	if n.closed {
		return nil
	}
	n.closed = true
	n.netlink.Close()
	if n.batchFD >= 0 {
		err = unix.Close(n.batchFD)
		n.batchFD = -1
	}
	return errors.Join(err, n.handle.Close())
}
