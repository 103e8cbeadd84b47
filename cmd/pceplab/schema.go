package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/schemas"
)

func init() { register(newSchemaCommand) }

func newSchemaCommand() *cobra.Command {
	texts := map[string]string{"topology": schemas.Topology, "scenario": schemas.Scenario}
	return &cobra.Command{
		Use:       "schema topology|scenario",
		Short:     "Print a file format's JSON Schema, for an editor",
		Example:   "  pceplab schema scenario > scenario.schema.json",
		ValidArgs: []string{"topology", "scenario"},
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), texts[args[0]])
			return err
		},
	}
}
