// Package agent is the guest's init. It boots as far as it can without knowing
// the command, and there the host takes its snapshot. Each restored copy then
// mounts the host's files, runs one command and relays its input and output.
//
// Nothing here polls: every timer would cost wall time while the guest is idle.
package agent

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/gob"
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// Names that the host and the init agree on.
const (
	// Marker, on the kernel's command line, reaches the init as its environment.
	Marker = markerName + "=1"
	// ModuleDir in the initramfs holds modules, which load in the order of their names.
	ModuleDir = "/modules"
	// PortName names the virtio serial port.
	PortName = "pceplab"
	// ShareTag names the 9p export of the host's root.
	ShareTag = "host"

	markerName = "PCEPLAB_INIT"
)

//go:embed agent.go boot.go brake.go command.go dawdle_amd64.s pace.go root.go server.go
var source embed.FS

// Version identifies this init, so that a snapshot holding another is not used.
func Version() string {
	sum := sha256.New()
	for _, dir := range []fs.FS{source, wire.Source()} {
		entries, _ := fs.ReadDir(dir, ".") // An embedded file system cannot fail.
		for _, entry := range entries {
			text, _ := fs.ReadFile(dir, entry.Name())
			sum.Write(text)
		}
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// TakeOver never returns if this process was started as the guest's init or as its helper.
func TakeOver() {
	var err error
	switch {
	case os.Getenv(markerName) == "":
		return
	case os.Getpid() == 1:
		err = runInit()
	case isBrake():
		err = runBrake()
	default:
		return
	}
	// The kernel panics when init exits, and the host shows the console.
	fmt.Fprintf(os.Stderr, "%s: %v\n", os.Args[0], err)
	os.Exit(1)
}

// runInit is the life of the init. It returns only if it cannot reach the host, which ends the guest.
func runInit() error {
	port, err := boot()
	if err != nil {
		return err
	}
	in, out := bufio.NewReader(port), wire.NewSender(port)
	if err := serve(in, out); err != nil {
		out.Send(wire.Frame{Kind: wire.Failed, Data: []byte(err.Error())})
	}
	out.Close()
	for {
		_ = unix.Pause() // In the kernel, the runtime does not take it for a deadlock.
	}
}

func serve(in *bufio.Reader, out *wire.Sender) error {
	if err := checkKernel(); err != nil {
		return err
	}
	brake := startBrake()
	out.Send(wire.Frame{Kind: wire.Ready})

	start, err := wire.Read(in)
	if err != nil {
		return fmt.Errorf("read the command: %w", err)
	}
	var job wire.Job
	if err := gob.NewDecoder(bytes.NewReader(start.Data)).Decode(&job); err != nil {
		return fmt.Errorf("read the command: %w", err)
	}
	if err := enterHostRoot(job); err != nil {
		return err
	}
	for _, path := range append(job.Libraries, job.Path) {
		if err := pin(path); err != nil {
			return err
		}
	}
	if job.SkipsIdle {
		if err := brake.engage(); err != nil {
			out.Send(wire.Frame{Kind: wire.Stderr, Data: fmt.Appendf(nil,
				"pceplab: this kernel cannot trace 9p, so time will jump when a host file is read: %v\n", err)})
		}
	}
	if job.Paced {
		if err := startPacing(); err != nil {
			return err
		}
	}
	status, err := run(job, in, out)
	if err != nil {
		return err
	}
	out.Send(wire.Frame{Kind: wire.Exit, ID: uint32(status)})
	return nil
}
