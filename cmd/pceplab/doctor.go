package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/emulator/features"
	"github.com/pceplab/pceplab/emulator/guest"
)

func init() { register(newDoctorCommand) }

func newDoctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Say what this machine can run, and why",
		Long: `Doctor tries each kernel feature that a lab needs, in a namespace that it throws
away, and looks at QEMU and the guest's cache. It exits with 3 if a lab can run
neither on the host's kernel nor in the guest.`,
		Example: "  pceplab doctor\n  PCEPLAB_KERNEL_IMAGE=arch/x86/boot/bzImage pceplab doctor",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o, err := guest.OptionsFromEnv()
			if err != nil {
				return err
			}
			return diagnose(cmd.Context(), cmd.OutOrStdout(), o)
		},
	}
}

func diagnose(ctx context.Context, w io.Writer, o guest.Options) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	describeFeatures(table, features.Probe())
	status, guestErr := guest.Inspect(ctx, o)
	describeGuest(table, status, guestErr)
	if err := table.Flush(); err != nil {
		return err
	}
	switch reason, err := guest.Needed(o); {
	case err != nil:
		return err
	case reason == "":
		fmt.Fprintln(w, "\nLabs run on the host's kernel, in real time.")
	case guestErr != nil:
		return fmt.Errorf("%w: %s, and %w", guest.ErrUnavailable, reason, guestErr)
	default:
		fmt.Fprintf(w, "\nLabs run in the guest, on the %s clock, because %s.\n", o.Clock, reason)
	}
	return nil
}

func describeFeatures(w io.Writer, report features.Report) {
	fmt.Fprintln(w, "The host's kernel")
	for _, result := range report {
		verdict := "ok"
		if result.Err != nil {
			verdict = "no: " + strings.ReplaceAll(result.Err.Error(), "\n", "; ")
			if result.Feature.Optional() {
				verdict += " (optional)"
			}
		}
		fmt.Fprintf(w, "  %s\t%s\n", result.Feature, verdict)
	}
}

func describeGuest(w io.Writer, s guest.Status, err error) {
	fmt.Fprintln(w, "\nThe guest")
	if s.QEMU == "" {
		fmt.Fprintf(w, "  QEMU\tno: %v\n", err)
		return
	}
	kernel, snapshot := "Linux "+s.Release, "ready"
	switch {
	case err != nil:
		kernel = "no: " + err.Error()
	case s.Release == "":
		kernel = "to be fetched by the first run, or by 'pceplab setup'"
	}
	if !s.Snapshot {
		snapshot = "to be made by the first run, or by 'pceplab setup'"
	}
	fmt.Fprintf(w, "  QEMU\t%s\n  kernel\t%s\n  snapshot\t%s\n  cache\t%s\n", s.QEMU, kernel, snapshot, s.Cache)
}
