package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/internal/decode"
	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

func init() { register(newDecodeCommand) }

// codecOptions are the flags that choose code points and a dialect.
type codecOptions struct {
	codePoints string
	dialect    pcep.Dialect
}

func (o *codecOptions) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.codePoints, "codepoints", "", "a YAML `file` of the code points that differ from the defaults")
	cmd.Flags().Func("dialect", "the `revision` of the measurement draft: draft-11 (default) or draft-03", setText(&o.dialect))
}

func (o *codecOptions) codec() (*pcep.Codec, error) {
	if o.codePoints == "" {
		return pcep.NewCodec(pcep.DefaultCodePoints(), o.dialect), nil
	}
	points, err := topologies.LoadCodePoints(o.codePoints)
	return pcep.NewCodec(points, o.dialect), err
}

func addPortFlag(cmd *cobra.Command, options *source.Options) {
	cmd.Flags().Func("port", "a TCP `port` to read besides 4189; may be repeated", func(text string) error {
		port, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return errors.New("it is not from 0 to 65535")
		}
		options.Ports = append(options.Ports, uint16(port))
		return nil
	})
}

func newDecodeCommand() *cobra.Command {
	var options codecOptions
	var printer decode.Printer
	cmd := &cobra.Command{
		Use:   "decode FILE",
		Short: "Print the PCEP in a capture, raw bytes or hex",
		Long: `decode prints each message of a pcap or pcapng capture, of raw bytes or of hex,
gzipped or not. A FILE of - is standard input.

For a bad message it gives the offset and the rule that is broken, and goes on.
It exits with status 2 if a message was malformed or the file could not be read.`,
		Example: "  pceplab decode capture.pcapng\n  echo 20020004 | pceplab decode - --json",
		Args:    cobra.ExactArgs(1),
		PreRun:  endOnSignal,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if printer.Codec, err = options.codec(); err != nil {
				return err
			}
			return runDecode(cmd, &printer, args[0])
		},
	}
	cmd.Flags().BoolVar(&printer.JSON, "json", false, "print a line of JSON for each message")
	addPortFlag(cmd, &printer.Options)
	options.addFlags(cmd)
	return cmd
}

func runDecode(cmd *cobra.Command, printer *decode.Printer, path string) error {
	name, in, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	defer in.Close()
	printer.Out, printer.Notes = printable.Writer(cmd.OutOrStdout()), printable.Writer(cmd.ErrOrStderr())
	switch totals, err := printer.Print(in); {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case totals.Malformed > 0:
		return fmt.Errorf("%s: malformed messages: %d of %d", name, totals.Malformed, totals.Messages)
	case totals.Messages == 0:
		fmt.Fprintf(printer.Notes, "note: %s holds no PCEP message; if a capture has it on another port, give --port\n", name)
	}
	return nil
}
