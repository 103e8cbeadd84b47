package agent

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// brake keeps virtual time from jumping while the guest waits for a host file.
//
// QEMU skips time whenever the guest is idle, and a guest that waits for 9p is
// idle. So a process of the lowest priority counts 9p's requests and replies at
// their tracepoints, and while one is outstanding it runs instructions that
// take much of the host's time and little of the guest's. To the guest the
// host's files then look like a fast disk, however busy the host is.
type brake struct {
	counters []*os.File // of requests and of replies
	err      error      // why there is no brake
}

const (
	brakeName = "pceplab-brake"
	// The brake's process inherits the counters as these descriptors.
	fdRequests, fdReplies = 3, 4
	// maxIdleRounds is how many rounds the brake waits with no change, some seconds in
	// all. The request of a process that was killed is never seen to be answered.
	maxIdleRounds = 20000
)

// startBrake starts the process, which sleeps until engage.
func startBrake() *brake {
	const tracing = "/sys/kernel/tracing"
	if err := mount("tracefs", tracing, "tracefs", 0, ""); err != nil {
		return &brake{err: err}
	}
	requests, errRequests := openCounter(tracing + "/events/9p/9p_client_req/id")
	replies, errReplies := openCounter(tracing + "/events/9p/9p_client_res/id")
	b := &brake{counters: []*os.File{requests, replies}, err: errors.Join(errRequests, errReplies)}
	if b.err != nil {
		return b
	}
	cmd := &exec.Cmd{Path: "/proc/self/exe", Args: []string{brakeName}, ExtraFiles: b.counters, Stderr: os.Stderr}
	ready, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err == nil {
		_, err = ready.Read(make([]byte, 1)) // Its start then costs once, before the snapshot.
	}
	b.err = err
	return b
}

func openCounter(idFile string) (*os.File, error) {
	text, err := os.ReadFile(idFile)
	if err != nil {
		return nil, err
	}
	id, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64)
	if err != nil {
		return nil, err
	}
	attr := unix.PerfEventAttr{Type: unix.PERF_TYPE_TRACEPOINT, Config: id, Sample: 1, Wakeup: 1, Bits: unix.PerfBitDisabled}
	// Every process, on the one CPU that a guest in virtual time has.
	fd, err := unix.PerfEventOpen(&attr, -1, 0, -1, unix.PERF_FLAG_FD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("perf_event_open", err)
	}
	return os.NewFile(uintptr(fd), idFile), nil
}

// engage starts the counters. No request may be outstanding.
func (b *brake) engage() error {
	if b.err != nil {
		return b.err
	}
	for _, counter := range b.counters {
		if err := unix.IoctlSetInt(int(counter.Fd()), unix.PERF_EVENT_IOC_ENABLE, 0); err != nil {
			return fmt.Errorf("enable %s: %w", counter.Name(), err)
		}
	}
	return nil
}

func isBrake() bool { return os.Args[0] == brakeName && os.Getppid() == 1 }

// runBrake is the life of the brake's process. It returns only if it cannot begin.
func runBrake() error {
	runtime.LockOSThread()
	if err := unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_IDLE}, 0); err != nil {
		return os.NewSyscallError("sched_setattr", err)
	}
	// poll wants a ring of samples. One mapped read-only is overwritten, and needs no reader.
	if _, err := unix.Mmap(fdRequests, 0, 2*os.Getpagesize(), unix.PROT_READ, unix.MAP_SHARED); err != nil {
		return os.NewSyscallError("mmap", err)
	}
	fmt.Println()

	request := []unix.PollFd{{Fd: fdRequests, Events: unix.POLLIN}}
	var abandoned int64
	for {
		_, _ = unix.Poll(request, -1) // After a signal, the counters say that there is nothing to do.
		abandoned = holdClock(abandoned)
	}
}

// holdClock keeps the CPU busy until no request is outstanding but the
// abandoned ones, and returns how many those now are.
func holdClock(abandoned int64) int64 {
	var last int64
	for rounds := 0; ; rounds++ {
		replies := count(fdReplies)
		outstanding := count(fdRequests) - replies
		if replies != last {
			last, rounds = replies, 0
		}
		if outstanding <= abandoned || rounds == maxIdleRounds {
			return outstanding
		}
		dawdle()
	}
}

func count(fd int) int64 {
	var value [8]byte
	_, _ = unix.Read(fd, value[:]) // A counter that is open can be read.
	return int64(binary.NativeEndian.Uint64(value[:]))
}
