package main

import (
	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/internal/encode"
)

func init() { register(newEncodeCommand) }

func newEncodeCommand() *cobra.Command {
	var options codecOptions
	cmd := &cobra.Command{
		Use:   "encode FILE",
		Short: "Turn decoded messages, or a send step, into hex",
		Long: `encode writes a line of hex for each message in FILE, which holds the lines of
'decode --json' or the YAML of a send step. A FILE of - is standard input.

A line that was not edited gives the bytes that it came from. In an edited one
the fields decide, and the lengths are worked out again. No rule is checked.`,
		Example: "  pceplab decode capture.pcapng --json | pceplab encode -\n" +
			"  echo '{message: Close, objects: [{CLOSE: {reason: 2}}]}' | pceplab encode -",
		Args:   cobra.ExactArgs(1),
		PreRun: endOnSignal,
		RunE: func(cmd *cobra.Command, args []string) error {
			codec, err := options.codec()
			if err != nil {
				return err
			}
			name, in, err := openInput(cmd, args[0])
			if err != nil {
				return err
			}
			defer in.Close()
			return encode.New(codec).File(name, in, cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	options.addFlags(cmd)
	return cmd
}
