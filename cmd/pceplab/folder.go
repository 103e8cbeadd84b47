package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/results"
)

// withdrawVerdicts is the first thing that a command does with its results folder. However the
// command then ends, even on bad input, CI cannot take an earlier run's verdicts for its own.
// dir is empty if it is not known. In the guest, the host has done the work.
func withdrawVerdicts(dir string) error {
	if dir == "" || guest.Inside() {
		return nil
	}
	return results.Withdraw(dir)
}

// withdrawAfterBadFlag is withdrawVerdicts for a command line that could not be parsed to its end.
// An unknown flag may be a misspelt --out, so it leaves the default folder alone.
func withdrawAfterBadFlag(cmd *cobra.Command, args []string, cause error) error {
	flags := cmd.Flags()
	out := flags.Lookup("out")
	if out == nil {
		return nil
	}
	given := map[string]string{}
	if _, unknown := errors.AsType[*pflag.NotExistError](cause); !unknown {
		given["out"] = out.DefValue
	}
	flags.ParseErrorsAllowlist.UnknownFlags = true
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // the user is told the first error
		given[flag.Name] = value
		return nil
	})
	if cmd.Name() == "replay" && (given["topology"] == "" || given["scenario"] != "") {
		return nil // it would have built no lab
	}
	return withdrawVerdicts(given["out"])
}

// inFolder claims a results folder and a batch's sub-folders while work runs. In the guest, the host has done so.
func inFolder(ctx context.Context, dir string, subfolders []string, work func(context.Context) error) error {
	if guest.Inside() {
		return work(results.WithClaim(ctx))
	}
	claim, err := results.Take(guest.Create, dir, subfolders...)
	if err != nil {
		return err
	}
	defer claim.Release()
	return work(results.WithClaim(ctx))
}
