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
	"os"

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

//go:embed agent.go boot.go command.go files.go root.go
var source embed.FS

// Version identifies this init, so that a snapshot holding another is not used.
func Version() string {
	sum := sha256.New()
	entries, _ := source.ReadDir(".") // An embedded file system cannot fail.
	for _, entry := range entries {
		text, _ := source.ReadFile(entry.Name())
		sum.Write(text)
	}
	return fmt.Sprintf("%d-%x", wire.Version, sum.Sum(nil))
}

// IsInit reports whether this process was started as the guest's init.
func IsInit() bool { return os.Getpid() == 1 && os.Getenv(markerName) != "" }

// Main is the life of the init. It never returns; the host ends the guest.
func Main() {
	port, err := boot()
	if err != nil {
		// The kernel panics when init exits, and the host shows the console.
		fmt.Fprintln(os.Stderr, "init:", err)
		os.Exit(1)
	}
	in, out := bufio.NewReader(port), wire.NewSender(port)
	if err := serve(in, out); err != nil {
		out.Send(wire.Frame{Kind: wire.Failed, Data: []byte(err.Error())})
	}
	out.Close()
	for {
		sleepUntilSignal()
	}
}

func serve(in *bufio.Reader, out *wire.Sender) error {
	if err := checkKernel(); err != nil {
		return err
	}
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
	status, err := run(job, in, out)
	if err != nil {
		return err
	}
	out.Send(wire.Frame{Kind: wire.Exit, ID: uint32(status)})
	return nil
}
