package grid

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Never is the time after which an alarm that is off would ring.
const Never time.Duration = math.MaxInt64

// Alarm is a timer of the kernel. It rings on time and wakes the machine once,
// where a time.Timer rounds to milliseconds and wakes it several times. In
// virtual time, wake-ups are what a lab's run time is made of.
type Alarm struct {
	file *os.File
	raw  syscall.RawConn
}

// NewAlarm returns an alarm that is not set.
func NewAlarm() (*Alarm, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("create a timer: %w", err)
	}
	a := &Alarm{file: os.NewFile(uintptr(fd), "timer")}
	a.raw, err = a.file.SyscallConn()
	return a, err
}

// Set makes the alarm ring once, after a time that may be Never.
func (a *Alarm) Set(after time.Duration) {
	var setting unix.ItimerSpec
	if after != Never {
		setting.Value = unix.NsecToTimespec(int64(max(after, 1))) // 0 would turn it off
	}
	// This fails only once the alarm is closed.
	_ = a.raw.Control(func(fd uintptr) {
		_, _, _ = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, fd, 0, uintptr(unsafe.Pointer(&setting)), 0, 0, 0)
	})
}

// Serve calls ring at its start and whenever the alarm rings, until Close. The
// function must call Set, which is also what clears the alarm.
func (a *Alarm) Serve(ring func()) {
	_ = a.raw.Read(func(uintptr) bool { // the error says that the alarm was closed
		ring()
		return false
	})
}

// Sleep returns at a given time, or with an error once the alarm is closed. It cannot be used beside Serve.
func (a *Alarm) Sleep(until time.Time) error {
	a.Set(time.Until(until))
	var rings [8]byte
	_, err := a.file.Read(rings[:])
	return err
}

// Close waits for a call to ring that is under way.
func (a *Alarm) Close() error { return a.file.Close() }

// Sleep returns at a given time, as punctually as an Alarm, or with the cause of the context's end.
func Sleep(ctx context.Context, until time.Time) error {
	a, err := NewAlarm()
	if err != nil {
		return err
	}
	defer a.Close()
	defer context.AfterFunc(ctx, func() { _ = a.Close() })() // the deferred Close would have the same error
	err = a.Sleep(until)
	return cmp.Or(context.Cause(ctx), err)
}
