package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

func init() { register(newValidateCommand) }

type validJSON struct {
	Nodes int `json:"nodes"`
	Links int `json:"links"`
	LSPs  int `json:"lsps"`

	Warnings []string `json:"warnings,omitempty"`
}

func newValidateCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "validate FILE",
		Short:   "Check a topology or a scenario",
		Example: "  pceplab validate scenario.yaml\n  pceplab validate diamond --json",
		Args:    takes(1, 1, "one topology or scenario"),
		PreRun:  endOnSignal,
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, t, err := loadEither(args[0])
			if err != nil {
				return err
			}
			kind, warnings := "topology", t.Warnings()
			if scenario != nil {
				kind, warnings = "scenario", scenario.Warnings()
			}
			for _, limit := range lablimit.Exceeded(t) {
				warnings = append(warnings, "in a lab: "+limit)
			}
			size := validJSON{len(t.Nodes), len(t.Links), len(t.LSPs), warnings}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(size)
			}
			for _, warning := range warnings {
				cmd.PrintErrln("pceplab: warning:", printable.Line(warning))
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: a valid %s (nodes: %d, links: %d, LSPs: %d)\n",
				printable.Line(args[0]), kind, size.Nodes, size.Links, size.LSPs)
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the numbers of nodes, links and LSPs, and any warnings, as JSON")
	return cmd
}

// loadEither tells a scenario from a topology by its keys. It reads the file once, since it may be a pipe.
// scenario is nil for a topology.
func loadEither(nameOrPath string) (scenario *scenarios.Scenario, t *topologies.Topology, err error) {
	root, err := yamlfile.Read(nameOrPath)
	_, hasSteps := root.Lookup("steps")
	_, hasTopology := root.Lookup("topology")
	switch {
	case err != nil && slices.Contains(topologies.Shipped(), nameOrPath):
		t, err = topologies.Load(nameOrPath)
	case errors.Is(err, fs.ErrNotExist) || err != nil && slices.Contains(scenarios.Shipped(), nameOrPath):
		scenario, err = scenarios.Load(nameOrPath)
	case err != nil:
	case hasSteps || hasTopology:
		scenario, err = scenarios.Decode(root)
	default:
		t, err = topologies.Decode(root)
	}
	if scenario != nil {
		return scenario, scenario.Topology, nil
	}
	return nil, t, err
}
