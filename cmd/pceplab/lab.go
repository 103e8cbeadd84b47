package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/system/hostrun"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// addLabFlags adds the flags of every command that builds a lab.
func addLabFlags(cmd *cobra.Command, o *guest.Options, captureAll *bool) {
	cmd.Flags().TextVar(&o.Kernel, "kernel", o.Kernel, "`whose` kernel carries the lab: auto, host or guest")
	cmd.Flags().StringVar(&o.Image, "kernel-image", o.Image, "a kernel `file` of your own for the guest")
	cmd.Flags().TextVar(&o.Memory, "memory", o.Memory, "the guest's memory, a `size` such as 8GiB; 0 fits it to the lab")
	cmd.Flags().Func("capture", "`what` to capture: pcep (the default), or all to add every link", func(what string) error {
		*captureAll = what == "all"
		if !*captureAll && what != "pcep" {
			return fmt.Errorf("%q is not one of pcep, all", what)
		}
		return nil
	})
}

// repeatInGuest says why, and runs this same command line in a guest that will build these labs.
func repeatInGuest(ctx context.Context, reason string, o guest.Options, command guest.Command, labs ...*topologies.Topology) error {
	var onHost [][]string
	for _, topology := range labs {
		command.Needs = max(command.Needs, lablimit.Memory(topology))
		for _, pce := range management.PCEs(topology) {
			if program := pce.Settings.Program; program.Kind == topologies.Outside && program.Control != nil {
				onHost = append(onHost, program.Control)
			}
		}
		if scenarios.AllowOutside(topology, &o, &command) {
			reason += "; virtual time would not wait for the PCE outside the lab"
		}
	}
	if onHost != nil {
		server, err := hostrun.Listen(onHost)
		if err != nil {
			return unavailable(err)
		}
		defer server.Close()
		command.Dialable, command.Env = append(command.Dialable, server.Address), append(command.Env, server.Env()...)
	}
	fmt.Fprintf(command.Stderr, "pceplab: running in the guest, on the %v clock: %s\n", o.Clock, reason)
	command.Args = os.Args[1:]
	status, err := guest.Run(ctx, o, command)
	if err != nil {
		return err
	}
	return exitWith(status)
}

// terminalWidth is 0 for anything but a terminal.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return width
}
