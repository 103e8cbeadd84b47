package main

import (
	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/live"
)

func init() { register(newDownCommand) }

func newDownCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "down",
		Short:   "End a running lab",
		Long:    "Down ends a lab and the programs that run in it, and returns once its results are written.",
		Example: "  pceplab down\n  pceplab down --name second",
		Args:    onlyFlags,
	}
	return inLab(cmd, func(lab *live.Client, _ []string) error { return lab.Down(cmd.Context()) })
}
