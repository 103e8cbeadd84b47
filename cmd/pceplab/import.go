package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/topologies/importer"
	"github.com/pceplab/pceplab/units"
)

func init() { register(newImportCommand) }

func newImportCommand() *cobra.Command {
	var delayUnit string
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Write a topology from GraphML, containerlab, or the TED of FRR or Pola",
		Long: `Import detects the format of FILE, or of standard input if FILE is -, and writes
a topology to standard output. Standard error says what it assumed or left out.
It never runs a command from the file.`,
		Example: "  pceplab import Geant2012.graphml > geant.yaml\n  vtysh -c 'show isis mpls-te database json' | pceplab import - > network.yaml",
		Args:    cobra.ExactArgs(1),
		PreRun:  endOnSignal,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var options importer.Options
			if delayUnit != "" {
				if options.DelayUnit, err = units.ParseDuration("1 " + delayUnit); err != nil {
					return fmt.Errorf("--delay-unit: %q is not one of ns, us, ms, s", delayUnit)
				}
			}
			return importTopology(cmd, args[0], options)
		},
	}
	cmd.Flags().StringVar(&delayUnit, "delay-unit", "", "the `unit` of GraphML delays that have none: ns, us, ms or s")
	return cmd
}

func importTopology(cmd *cobra.Command, path string, options importer.Options) error {
	name, in, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	defer in.Close()
	result, err := importer.Import(name, in, options)
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s; nodes: %d, links: %d\n", name, result.Format, len(result.Topology.Nodes), len(result.Topology.Links))
	for _, note := range result.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "  "+printable.Line(note))
	}
	_, err = cmd.OutOrStdout().Write(result.YAML)
	return err
}
