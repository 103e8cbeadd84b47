package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

func init() { register(newValidateCommand) }

type sizeJSON struct {
	Nodes int `json:"nodes"`
	Links int `json:"links"`
	LSPs  int `json:"lsps"`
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
			kind, t, err := loadEither(args[0])
			if err != nil {
				return err
			}
			size := sizeJSON{len(t.Nodes), len(t.Links), len(t.LSPs)}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(size)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: a valid %s (nodes: %d, links: %d, LSPs: %d)\n", args[0], kind, size.Nodes, size.Links, size.LSPs)
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the numbers of nodes, links and LSPs as JSON")
	return cmd
}

// loadEither tells a scenario from a topology by its keys. It reads the file once, since it may be a pipe.
func loadEither(nameOrPath string) (kind string, t *topologies.Topology, err error) {
	var scenario *scenarios.Scenario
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
		return "scenario", scenario.Topology, nil
	}
	return "topology", t, err
}
