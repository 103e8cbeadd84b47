package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

func init() { register(newListCommand) }

func newListCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "Name the shipped topologies and scenarios",
		Example: "  pceplab list\n  pceplab run liveness",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return listShipped(cmd.OutOrStdout()) },
	}
}

func listShipped(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Topologies")
	for _, name := range topologies.Shipped() {
		// Load would prefer a file of this name. As the text of a topology, a name can only be a shipped one.
		t, err := topologies.Parse(name, []byte(name))
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "  %s\tnodes: %d, links: %d, LSPs: %d\n", name, len(t.Nodes), len(t.Links), len(t.LSPs))
	}
	fmt.Fprintln(table, "\nScenarios")
	for _, name := range scenarios.Shipped() {
		s, err := scenarios.LoadShipped(name)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "  %s\t%s\n", name, s.Name)
	}
	return table.Flush()
}
