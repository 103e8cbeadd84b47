package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/verdict"
	"github.com/pceplab/pceplab/internal/output/printable"
)

func init() { register(newCheckCommand) }

type checkOptions struct {
	checker  verdict.Checker
	codec    codecOptions
	topology string
}

func newCheckCommand() *cobra.Command {
	var o checkOptions
	cmd := &cobra.Command{
		Use:   "check CAPTURE",
		Short: "Say who broke which rule in a capture",
		Long: `check holds the PCEP sessions of a capture to the RFCs and the drafts, and prints
each deviation with its rule and its packet. It reads what decode does, and
needs no privilege. With a topology it also judges the paths.

It exits with status 1 if a MUST was broken, and 2 if there was nothing to judge.`,
		Example: "  pceplab check bug.pcap\n  pceplab check capture.pcapng --topology diamond --json",
		Args:    cobra.ExactArgs(1),
		PreRun:  endOnSignal,
		RunE:    func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) },
	}
	cmd.Flags().BoolVar(&o.checker.JSON, "json", false, "print a line of JSON for each deviation")
	cmd.Flags().StringVar(&o.topology, "topology", "", "the network, as a topology or scenario `file`, or a shipped name")
	addPortFlag(cmd, &o.checker.Options)
	o.codec.addFlags(cmd)
	return cmd
}

func (o *checkOptions) run(cmd *cobra.Command, path string) (err error) {
	c := &o.checker
	if o.topology != "" {
		if _, c.Topology, err = loadEither(o.topology); err != nil {
			return err
		}
	}
	if cmd.Flags().Changed("codepoints") || cmd.Flags().Changed("dialect") {
		if c.Codec, err = o.codec.codec(); err != nil {
			return err
		}
	}
	name, in, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	defer in.Close()
	c.Out, c.Notes = printable.Writer(cmd.OutOrStdout()), printable.Writer(cmd.ErrOrStderr())
	result, err := c.Check(in)
	if result.Messages > 0 && !c.JSON {
		_, errOut := fmt.Fprintln(c.Out, result)
		err = cmp.Or(err, errOut)
	}
	switch {
	case err != nil && result.Must > 0:
		return failed(fmt.Errorf("%s: %w", name, err))
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case result.Must > 0:
		return exitWith(statusFailed)
	case result.Messages == 0:
		return fmt.Errorf("%s holds no PCEP message; if a capture has it on another port, give --port", name)
	case result.Encrypted > 0 && result.Encrypted == result.Sessions:
		return fmt.Errorf("%s holds no session that can be read", name)
	}
	return nil
}
