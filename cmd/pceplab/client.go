package main

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/live"
	"github.com/pceplab/pceplab/cmd/internal/live/remote"
	"github.com/pceplab/pceplab/cmd/internal/live/rundir"
)

// inLab makes cmd a command that works in a running lab.
func inLab(cmd *cobra.Command, run func(lab *live.Client, args []string) error) *cobra.Command {
	name := cmd.Flags().String("name", "", "the `lab`, if several are running")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("name", completeLabs))
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		lab, err := live.Connect(*name)
		if err != nil {
			return err
		}
		defer lab.Close()
		err = run(lab, args)
		refusal, refused := errors.AsType[*live.Refusal](err)
		switch {
		case refused && refusal.Code == http.StatusConflict:
			return failed(err)
		case refused && refusal.Code != http.StatusBadRequest, errors.Is(err, live.ErrGone), errors.Is(err, remote.ErrLost):
			return unavailable(err)
		}
		return err
	}
	return cmd
}

func completeLabs(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	dir, err := rundir.Open()
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	names, _ := dir.Running() // a shell has nowhere to show an error
	return names, cobra.ShellCompDirectiveNoFileComp
}

// takes accepts from least to most arguments, and otherwise says what they are.
func takes(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("%s takes %s; see '%s --help'", cmd.Name(), what, cmd.CommandPath())
		}
		return nil
	}
}

var onlyFlags = takes(0, 0, "no arguments, and --name chooses the lab")
