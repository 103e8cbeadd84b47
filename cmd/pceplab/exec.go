package main

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/live"
	"github.com/pceplab/pceplab/cmd/internal/live/remote"
)

func init() { register(newExecCommand) }

func newExecCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exec NODE [-- COMMAND...]",
		Short: "Run a program, or a shell, in a node of a running lab",
		Long: `Exec runs one of this machine's programs as root in a node's network namespace,
or in the PCE's for the node pce, and exits with its status. Without a command
it runs your shell. The program gets a terminal unless a stream is redirected.

In the guest this machine's files are read-only, so redirect what you want to keep.`,
		Example: "  pceplab exec a -- ping -c 3 10.255.0.4\n  pceplab exec b -- tcpdump -i any -U -w - > b.pcap\n  pceplab exec pce",
		Args: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); len(args) == 0 || dash == 0 || dash > 1 {
				return errors.New("exec takes a node and then a command, as in 'pceplab exec a -- ip route'")
			}
			return nil
		},
	}
	cmd.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return errors.New(err.Error() + "; put -- before the command, as in 'pceplab exec a -- ping -c 3 10.255.0.4'")
	})
	return inLab(cmd, func(lab *live.Client, args []string) error {
		command := remote.Command{Node: args[0], Args: args[1:]}
		if len(command.Args) == 0 {
			command.Args = []string{cmp.Or(os.Getenv("SHELL"), "sh")}
		}
		command.Dir, _ = os.Getwd() // without one, the lab's own serves
		// The guest has a $TMPDIR of its own, since it cannot write to the host's.
		command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "TMPDIR=") })
		// The program is root there, and an ordinary user's PATH lacks tc and tcpdump.
		command.Env = append(command.Env, "PATH="+os.Getenv("PATH")+":/usr/sbin:/sbin", "PCEPLAB_NODE="+command.Node)
		status, err := lab.Exec(cmd.Context(), command, remote.Stdio{In: cmd.InOrStdin(), Out: cmd.OutOrStdout(), Err: cmd.ErrOrStderr()})
		if err != nil {
			return err
		}
		return exitWith(status)
	})
}
