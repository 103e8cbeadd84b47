package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/batch"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/scenarios"
)

func init() { register(newRunCommand) }

type runOptions struct {
	batch       batch.Batch
	guest       guest.Options
	shard       batch.Shard
	all         bool
	substitutes batch.Substitutes
	inputs      inputs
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
the output folder, several into a folder each. junit.xml covers them all.
The results of an earlier run there are removed first, and a folder that another
run is using is refused.

--pce and --pcc put your own speakers in the place of the scenarios'. A scenario
that needs what they do not announce or cannot be told is not applicable. If
none applies, the exit status is 3.`,
		Example: "  pceplab run anomaly\n  pceplab run my.yaml --out results --capture all\n  pceplab run --all --shard 1/4\n" +
			"  pceplab run --all --pce './my-pce --listen {pce} --ted {topology}'\n  pceplab run --all --pcc frr",
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return scenarios.Shipped(), cobra.ShellCompDirectiveDefault
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := withdrawVerdicts(o.batch.Out); err != nil {
				return err
			}
			if err := errors.Join(envErr, o.inputs.read(func() error { return o.load(args) })); err != nil {
				return err
			}
			return withDisplay(cmd, func(stdout, stderr io.Writer) error {
				return inFolder(cmd.Context(), o.batch.Out, o.batch.Folders(), func(ctx context.Context) error { return o.run(ctx, stdout, stderr) })
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.batch.Out, "out", guest.ResultsDir(), "the `folder` for the results")
	flags.Uint64Var(&o.batch.Seed, "seed", 0, "the seed of netem's randomness, instead of each scenario's own")
	flags.BoolVar(&o.all, "all", false, "run every shipped scenario that needs no outside program")
	flags.BoolVar(&o.batch.Long, "long", false, "with --all, run the long scenarios on a real clock too")
	flags.TextVar(&o.shard, "shard", batch.Shard{}, "run part `I/N` of the scenarios; I is from 1 to N, or from 0 to N-1")
	flags.StringVar(&o.substitutes.PCE, "pce", "", "the PCE to test: a `command`, or ADDRESS:PORT")
	flags.StringVar(&o.substitutes.PCC, "pcc", "", "the PCC to test at each head-end: a `command`, or frr")
	flags.StringVar(&o.substitutes.PCEControl, "pce-control", "", "a `command` that is handed the PCE's create, update and delete steps as JSON")
	flags.StringVar(&o.substitutes.PCCControl, "pcc-control", "", "the same `command` for the PCC")
	flags.BoolVar(&o.batch.Strict, "strict", false, "fail a scenario in which a MUST is broken; with --pce or --pcc, by that speaker")
	addLabFlags(cmd, &o.guest, &o.batch.CaptureAll)
	flags.TextVar(&o.guest.Clock, "clock", o.guest.Clock, "the guest's `clock`: virtual, real or paced")
	return cmd
}

// load reads every scenario before any lab is built, so that bad input costs no time.
func (o *runOptions) load(args []string) error {
	switch {
	case len(args) == 0 && !o.all:
		return errors.New("name a scenario, or pass --all; 'pceplab list' names the shipped ones")
	case o.batch.Out == "":
		return errors.New("--out: the folder's name is empty")
	}
	if o.guest.Kernel != guest.Auto {
		o.batch.Flags += " --kernel " + o.guest.Kernel.String()
	}
	if o.guest.Clock != guest.Virtual {
		o.batch.Flags += " --clock " + o.guest.Clock.String()
	}
	if o.guest.Memory != 0 {
		size, _ := o.guest.Memory.MarshalText() // It cannot fail.
		o.batch.Flags += " --memory " + string(size)
	}
	if o.batch.Strict {
		o.batch.Flags += " --strict"
	}
	o.batch.Flags += o.substitutes.Flags()
	programs, err := o.substitutes.Programs()
	errs := []error{err}
	for _, arg := range args {
		errs = append(errs, o.batch.Add(arg))
	}
	if o.all {
		errs = append(errs, o.batch.AddShipped())
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	if err := o.batch.Substitute(programs); err != nil {
		return err
	}
	return o.batch.Arrange(o.shard)
}

// run runs the batch here or in the guest. The caller has claimed the folder, and stderr leads to a display.
func (o *runOptions) run(ctx context.Context, stdout, stderr io.Writer) error {
	reason, err := guest.Needed(o.guest)
	if err != nil {
		return err
	}
	if labs := o.batch.Labs(); reason != "" && labs != nil {
		return repeatInGuest(ctx, reason, o.guest, o.inputs.handTo(guest.Command{Stdout: stdout, Stderr: stderr, Writable: []string{o.batch.Out}}), labs...)
	}
	worst, err := o.batch.Run(ctx, stdout, stderr)
	switch {
	case err != nil:
		return unavailable(err)
	case errors.Is(worst, scenarios.ErrFailed):
		return exitWith(statusFailed)
	case len(o.batch.Items) == 0:
		return unavailable(errors.New("--shard: there are fewer scenarios than shards and this one has none, so nothing was tested"))
	case errors.Is(worst, scenarios.ErrNotApplicable):
		return unavailable(errors.New("no scenario applied, so nothing was tested"))
	case worst != nil:
		return exitWith(statusUnavailable)
	}
	return nil
}
