// Package qemu boots, saves and restores the guest's virtual machine. It talks
// to QEMU only through inherited descriptors, so no file is left if either dies.
package qemu

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strings"

	"github.com/pceplab/pceplab/emulator/guest/internal/child"
	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
	"github.com/pceplab/pceplab/units"
)

const program = "qemu-system-x86_64"

// ErrNotInstalled says that QEMU is not on the PATH.
var ErrNotInstalled = errors.New(program + " is not installed")

// Binary is an installed QEMU.
type Binary struct{ Path, Version string }

// Find looks for QEMU on the PATH.
func Find(ctx context.Context) (Binary, error) {
	if runtime.GOARCH != "amd64" {
		return Binary{}, fmt.Errorf("the guest needs an amd64 machine, and this is %s; run as root on a kernel with netem, MPLS and SRv6", runtime.GOARCH)
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return Binary{}, ErrNotInstalled
	}
	var out bytes.Buffer
	if err := child.Run(ctx, "", &out, path, "-version"); err != nil {
		return Binary{}, err
	}
	line, _, _ := strings.Cut(out.String(), "\n")
	return Binary{path, strings.TrimPrefix(line, "QEMU emulator version ")}, nil
}

// Config describes a machine. A snapshot restores only under the Config that made it.
type Config struct {
	Binary
	Memory      units.Size // in whole MiB
	VirtualTime bool       // an instruction takes a nanosecond, and idle time no wall time
	PortName    string
	ShareTag    string
	InitEnv     []string
}

// The descriptors that QEMU inherits, in the order of exec.Cmd.ExtraFiles.
const (
	fdMonitor = 3 + iota
	fdPort
	fdPace
	fdKernel
	fdInitramfs

	fdState = fdKernel // A restore has no kernel file.
)

// Fingerprint changes whenever a snapshot made under c would not fit.
func (c Config) Fingerprint() string {
	return fmt.Sprintf("%q %q %q", c.Version, c.args(), c.kernelCommandLine())
}

func (c Config) args() []string {
	args := []string{
		"-nodefaults", "-no-user-config", "-no-reboot", "-display", "none", "-nic", "none",
		"-machine", "pc", "-accel", "tcg", "-m", fmt.Sprintf("%dM", c.Memory/units.MiB),
		// The kernel patches its own code, as when the first socket asks for timestamps. With a
		// second CPU, QEMU can go on running a stale breakpoint from the patching, which is a panic.
		"-smp", "1",
		// x86-64-v2, which some distributions' programs need, and a source of entropy for the boot.
		"-cpu", "qemu64,+ssse3,+sse4.1,+sse4.2,+popcnt,+rdrand",
		"-rtc", "clock=vm",
		"-serial", "stdio",
		"-chardev", fmt.Sprintf("socket,id=monitor,fd=%d", fdMonitor),
		"-mon", "chardev=monitor,mode=control",
		"-chardev", fmt.Sprintf("socket,id=port,fd=%d", fdPort),
		// Without ioeventfd a write reaches the host at once, on the guest's own thread.
		"-device", "virtio-serial-pci,max_ports=2,ioeventfd=off",
		"-device", "virtserialport,chardev=port,name=" + c.PortName,
		"-chardev", fmt.Sprintf("socket,id=pace,fd=%d", fdPace),
		"-device", fmt.Sprintf("isa-debugcon,chardev=pace,iobase=%#x", wire.PacePort),
		// The root spans file systems, whose inode numbers would otherwise collide.
		"-fsdev", "local,id=root,path=/,security_model=none,readonly=on,multidevs=remap",
		"-device", "virtio-9p-pci,fsdev=root,ioeventfd=off,mount_tag=" + c.ShareTag,
	}
	if c.VirtualTime {
		args = append(args, "-icount", "shift=0,sleep=off")
	}
	return args
}

func (c Config) kernelCommandLine() string {
	words := []string{
		"console=ttyS0 quiet",
		// With -no-reboot, a panic ends QEMU.
		"panic=-1 oops=panic",
		// Work that buys nothing in a throwaway guest and is slow under emulation.
		"cryptomgr.notests mitigations=off nokaslr init_on_alloc=0 randomize_kstack_offset=off audit=0 apparmor=0",
		"random.trust_cpu=on no_timer_check",
		// Forwarding must not wait for other work in the kernel, such as the removal of a namespace.
		"preempt=full",
		// A CPU hands its spare pages back in one go, with interrupts off. By default that can be
		// 2,016 pages, which holds up netem's timer for 0.7 ms. This keeps the least, 252.
		"sysctl.vm.percpu_pagelist_high_fraction=1000000",
		// Watchdogs and daemons that wake an idle guest, or take a jump in time for a hang.
		"nowatchdog mce=off psi=0 transparent_hugepage=never rcupdate.rcu_cpu_stall_suppress=1 workqueue.watchdog_thresh=0",
	}
	if c.VirtualTime {
		words = append(words, "tsc=reliable tsc_early_khz=1000000")
	} else {
		// The TSC runs at the host's rate, which a busy host miscalibrates and a snapshot would keep.
		words = append(words, "clocksource=hpet")
	}
	return strings.Join(append(words, c.InitEnv...), " ")
}
