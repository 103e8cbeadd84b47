package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/batch"
	"github.com/pceplab/pceplab/cmd/internal/live"
	"github.com/pceplab/pceplab/cmd/internal/live/rundir"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

func init() { register(newUpCommand) }

// What the host hands to the guest: its listeners by name, and where the page is.
const (
	controlListener = "control"
	webListener     = "web"
	noticeVariable  = "PCEPLAB_PAGE_NOTICE"
)

type upOptions struct {
	lab    live.Config
	guest  guest.Options
	http   httpFlag
	inputs inputs
}

func newUpCommand() *cobra.Command {
	var o upOptions
	var envErr error
	o.guest, envErr = guest.OptionsFromEnv()
	if o.guest.Clock == guest.Virtual {
		o.guest.Clock = guest.Paced
	}
	cmd := &cobra.Command{
		Use:   "up TOPOLOGY",
		Short: "Keep a lab running, to work in it by hand",
		Long: `Up builds a lab from a topology, a file or a shipped name, and keeps it until
Ctrl-C or 'pceplab down'. From another terminal, use status, exec, impair, fail,
restore and traffic. The output folder gets events.jsonl and capture.pcapng as
the lab runs, and report.html at its end.`,
		Example: "  pceplab up diamond --http\n  pceplab up my.yaml --name second --out /tmp/second",
		Args:    takes(1, 1, "one topology, a file or a name from 'pceplab list'"),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return topologies.Shipped(), cobra.ShellCompDirectiveDefault
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := withdrawVerdicts(o.folder()); err != nil {
				return err
			}
			if err := errors.Join(envErr, o.inputs.read(func() error { return o.load(args[0]) })); err != nil {
				return err
			}
			if guest.Inside() {
				return o.runInside(results.WithClaim(cmd.Context()), cmd.OutOrStdout(), cmd.ErrOrStderr())
			}
			return withDisplay(cmd, func(stdout, stderr io.Writer) error { return o.runOnHost(cmd.Context(), stdout, stderr) })
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.lab.Options.Name, "name", "", "the `lab`'s name (default the topology's)")
	flags.StringVar(&o.lab.Options.Dir, "out", "", "the `folder` for the results (default "+filepath.Join(guest.ResultsDir(), "NAME")+")")
	flags.Uint64Var(&o.lab.Options.Seed, "seed", 1, "the seed of netem's randomness")
	addLabFlags(cmd, &o.guest, &o.lab.Options.CaptureAll)
	flags.TextVar(&o.guest.Clock, "clock", o.guest.Clock, "the guest's `clock`: paced or real")
	o.http.addTo(cmd)
	return cmd
}

func (o *upOptions) load(topology string) (err error) {
	if o.guest.Clock == guest.Virtual {
		return errors.New("--clock: virtual time would not wait for you; use paced or real")
	}
	if o.lab.Topology, err = topologies.Load(topology); err != nil {
		return err
	}
	options := &o.lab.Options
	options.Name = cmp.Or(options.Name, rundir.NameFor(o.lab.Topology.Name))
	options.Dir = o.folder()
	o.lab.WebAddress = o.http.address.Addr()
	return cmp.Or(withdrawVerdicts(options.Dir), scenarios.Preflight(o.lab.Topology, options.Dir))
}

// folder returns where the results go. It is empty while neither --out nor a valid name of the lab says so.
func (o *upOptions) folder() string {
	if name := o.lab.Options.Name; o.lab.Options.Dir == "" && name == rundir.NameFor(name) {
		return filepath.Join(guest.ResultsDir(), name)
	}
	return o.lab.Options.Dir
}

// runOnHost holds the name, the sockets and the folder, wherever the lab itself runs.
func (o *upOptions) runOnHost(ctx context.Context, stdout, stderr io.Writer) (err error) {
	reason, err := guest.Needed(o.guest)
	if err != nil {
		return err
	}
	dir, err := rundir.Open()
	if err != nil {
		return unavailable(err)
	}
	claim, err := dir.Claim(o.lab.Options.Name)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, claim.Release()) }()
	page, notice, err := o.http.listen()
	if err != nil {
		return err
	}
	listeners := map[string]net.Listener{controlListener: claim.Listener}
	if page != nil {
		defer page.Close()
		listeners[webListener] = page
	}
	return inFolder(ctx, o.lab.Options.Dir, nil, func(ctx context.Context) error {
		if reason == "" {
			o.lab.Control, o.lab.Web = claim.Listener, page
			return o.serve(ctx, notice, stdout, stderr)
		}
		return repeatInGuest(ctx, reason, o.guest, o.inputs.handTo(guest.Command{
			Env: []string{noticeVariable + "=" + notice}, Stdout: stdout, Stderr: stderr,
			Writable: []string{o.lab.Options.Dir}, Listeners: listeners,
		}), o.lab.Topology)
	})
}

func (o *upOptions) runInside(ctx context.Context, stdout, stderr io.Writer) (err error) {
	o.lab.Control, err = guest.Listen(controlListener)
	if err == nil && o.http.address.IsValid() {
		o.lab.Web, err = guest.Listen(webListener)
	}
	if err != nil {
		return unavailable(err)
	}
	return o.serve(ctx, os.Getenv(noticeVariable), stdout, stderr)
}

func (o *upOptions) serve(ctx context.Context, notice string, stdout, stderr io.Writer) error {
	progress, stop := batch.ReportProgress(stderr)
	defer stop()
	name := o.lab.Options.Name
	o.lab.Options.Progress = progress
	o.lab.Ready = func(lab *scenarios.Lab) {
		progress(lab.Now(), "running")
		if notice != "" {
			fmt.Fprintln(stdout, notice)
		}
		fmt.Fprintf(stdout, "lab %s is up; try 'pceplab status' in another terminal, and end it with Ctrl-C or 'pceplab down'\n", name)
	}
	err := live.Run(ctx, o.lab)
	switch unwritten, isUnwritten := errors.AsType[*results.WriteError](err); {
	case isUnwritten:
		return unwritten
	case errors.Is(err, scenarios.ErrFailed):
		return failed(err)
	case err != nil:
		return unavailable(err)
	}
	fmt.Fprintf(stdout, "lab %s is down; results in %s\n", name, printable.Line(o.lab.Options.Dir))
	return nil
}
