package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/emulator/guest"
)

func init() { register(newSetupCommand) }

// qemuInstaller is one distribution's way to install QEMU with its virtio 9p device.
type qemuInstaller struct{ refresh, install string }

var qemuInstallers = []qemuInstaller{
	{refresh: "apt-get -q update", install: "apt-get install -y --no-install-recommends qemu-system-x86"},
	{install: "dnf install -y qemu-system-x86-core"},
	{install: "pacman -S --noconfirm qemu-system-x86"},
	{install: "zypper install -y qemu-x86"},
	{install: "apk add qemu-system-x86_64"},
}

func newSetupCommand() *cobra.Command {
	var ifNeeded bool
	cmd := &cobra.Command{
		Use:   "setup",
		Short: "Install QEMU and prepare the guest",
		Long: `Setup installs QEMU if it runs as root, and otherwise prints the command that
would. Then it downloads the distribution's kernel into the cache and boots it
once. It installs no kernel, and leaves the host's boot set-up alone.`,
		Example: "  pceplab setup\n  PCEPLAB_CLOCK=real pceplab setup",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o, err := guest.OptionsFromEnv()
			if err != nil {
				return err
			}
			o.Log = cmd.ErrOrStderr()
			if ifNeeded {
				if reason, err := guest.Needed(o); reason == "" {
					return err
				}
			}
			return setUp(cmd.Context(), cmd.OutOrStdout(), o)
		},
	}
	cmd.Flags().BoolVar(&ifNeeded, "if-needed", false, "do nothing if labs can run on the host's kernel")
	return cmd
}

func setUp(ctx context.Context, w io.Writer, o guest.Options) error {
	err := guest.Prepare(ctx, o)
	if errors.Is(err, guest.ErrNoQEMU) {
		if err := installQEMU(ctx, o.Log); err != nil {
			return unavailable(err)
		}
		err = guest.Prepare(ctx, o)
	}
	if err != nil {
		return err
	}
	status, err := guest.Inspect(ctx, o)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "The guest is ready: Linux %s on the %s clock, cached in %s\n", status.Release, o.Clock, status.Cache)
	return nil
}

func installQEMU(ctx context.Context, log io.Writer) error {
	found := slices.IndexFunc(qemuInstallers, func(i qemuInstaller) bool {
		_, err := exec.LookPath(strings.Fields(i.install)[0])
		return err == nil
	})
	if found < 0 {
		return fmt.Errorf("%w; install it with this system's package manager", guest.ErrNoQEMU)
	}
	installer := qemuInstallers[found]
	if os.Geteuid() != 0 {
		return fmt.Errorf("%w; run this once, and try again:\n  sudo %s", guest.ErrNoQEMU, installer.install)
	}
	if installer.refresh != "" {
		// One broken source fails the refresh, and need not stop the installation.
		_ = runInstaller(ctx, log, installer.refresh)
	}
	return runInstaller(ctx, log, installer.install)
}

func runInstaller(ctx context.Context, log io.Writer, line string) error {
	fmt.Fprintln(log, "pceplab:", line)
	words := strings.Fields(line)
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Env = append(os.Environ(), "DEBIAN_FRONTEND=noninteractive")
	cmd.Stdout, cmd.Stderr = log, log
	// A package manager that is killed leaves its database half written.
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w", line, errors.Join(ctx.Err(), err))
	}
	return nil
}
