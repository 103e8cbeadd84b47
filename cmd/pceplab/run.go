package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/batch"
	"github.com/pceplab/pceplab/scenarios"
)

func init() { register(newRunCommand) }

type runOptions struct {
	batch   batch.Batch
	guest   guest.Options
	shard   batch.Shard
	all     bool
	capture string
}

func newRunCommand() *cobra.Command {
	var o runOptions
	var envErr error
	o.guest, envErr = guest.OptionsFromEnv()
	cmd := &cobra.Command{
		Use:   "run SCENARIO...",
		Short: "Run scenarios",
		Long: `Run builds a lab for each scenario, a file or a shipped name, and takes its steps.

One scenario writes events.jsonl, capture.pcapng and report.html straight into
the output folder, several into a folder each. junit.xml covers them all.`,
		Example: "  pceplab run anomaly\n  pceplab run my.yaml --out results --capture all\n  pceplab run --all --shard 1/4",
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return scenarios.Shipped(), cobra.ShellCompDirectiveDefault
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := errors.Join(envErr, o.load(args)); err != nil {
				return err
			}
			return o.run(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.batch.Out, "out", guest.ResultsDir(), "the `folder` for the results")
	flags.StringVar(&o.capture, "capture", "pcep", "`what` to capture: pcep, or all to add every link")
	flags.Uint64Var(&o.batch.Seed, "seed", 0, "the seed of netem's randomness, instead of each scenario's own")
	flags.BoolVar(&o.all, "all", false, "run every shipped scenario that needs no outside program")
	flags.BoolVar(&o.batch.Long, "long", false, "with --all, run the long scenarios on a real clock too")
	flags.TextVar(&o.shard, "shard", batch.Shard{}, "run part `I/N` of the scenarios; I is from 1 to N, or from 0 to N-1")
	addKernelFlags(cmd, &o.guest)
	flags.TextVar(&o.guest.Clock, "clock", o.guest.Clock, "the guest's `clock`: virtual, real or paced")
	return cmd
}

func addKernelFlags(cmd *cobra.Command, o *guest.Options) {
	cmd.Flags().TextVar(&o.Kernel, "kernel", o.Kernel, "`whose` kernel carries the lab: auto, host or guest")
	cmd.Flags().StringVar(&o.Image, "kernel-image", o.Image, "a kernel `file` of your own for the guest")
}

// load reads every scenario before any lab is built, so that bad input costs no time.
func (o *runOptions) load(args []string) error {
	switch {
	case len(args) == 0 && !o.all:
		return errors.New("name a scenario, or pass --all; 'pceplab list' names the shipped ones")
	case o.capture != "pcep" && o.capture != "all":
		return fmt.Errorf("--capture: %q is not one of pcep, all", o.capture)
	case o.batch.Out == "":
		return errors.New("--out: the folder's name is empty")
	}
	o.batch.CaptureAll = o.capture == "all"
	if o.guest.Kernel != guest.Auto {
		o.batch.Flags += " --kernel " + o.guest.Kernel.String()
	}
	if o.guest.Clock != guest.Virtual {
		o.batch.Flags += " --clock " + o.guest.Clock.String()
	}
	var errs []error
	for _, arg := range args {
		errs = append(errs, o.batch.Add(arg))
	}
	if o.all {
		errs = append(errs, o.batch.AddShipped())
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return o.batch.Arrange(o.shard)
}

func (o *runOptions) run(ctx context.Context, stdout, stderr io.Writer) error {
	reason, err := guest.Needed(o.guest)
	if err != nil {
		return err
	}
	if !guest.Inside() {
		display := batch.NewDisplay(stdout, stderr, terminalWidth(stderr))
		defer display.Close()
		stdout, stderr = display.Stdout(), display.Stderr()
	}
	if reason != "" {
		return o.runInGuest(ctx, reason, stdout, stderr)
	}
	worst, err := o.batch.Run(ctx, stdout, stderr)
	switch {
	case err != nil:
		return unavailable(err)
	case errors.Is(worst, scenarios.ErrFailed):
		return exitWith(statusFailed)
	case worst != nil:
		return exitWith(statusUnavailable)
	}
	return nil
}

func (o *runOptions) runInGuest(ctx context.Context, reason string, stdout, stderr io.Writer) error {
	command := guest.Command{Args: os.Args[1:], Stdout: stdout, Stderr: stderr, Writable: []string{o.batch.Out}}
	for _, item := range o.batch.Items {
		if scenarios.AllowOutside(item.Scenario.Topology, &o.guest, &command) {
			reason += "; virtual time would not wait for the PCE outside the lab"
		}
	}
	fmt.Fprintf(stderr, "pceplab: running in the guest, on the %v clock: %s\n", o.guest.Clock, reason)
	status, err := guest.Run(ctx, o.guest, command)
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
