package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/live"
	"github.com/pceplab/pceplab/internal/output/printable"
)

func init() { register(newStatusCommand) }

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show a running lab's sessions, LSPs and latest measurements",
		Long: `Status shows what the PCE has been told: each LSP's latest average delay, loss,
bandwidth and liveness. It also lists the links that differ from the topology.
The JSON adds the other statistics, the counters and every link.`,
		Example: "  pceplab status\n  pceplab status --name second --json",
		Args:    onlyFlags,
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	return inLab(cmd, func(lab *live.Client, _ []string) error {
		now, err := lab.Status(cmd.Context())
		if err != nil {
			return err
		}
		if !*asJSON {
			return now.Print(cmd.OutOrStdout())
		}
		encoder := json.NewEncoder(printable.Writer(cmd.OutOrStdout()))
		encoder.SetIndent("", "  ")
		return encoder.Encode(now)
	})
}
