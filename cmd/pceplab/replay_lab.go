package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/cmd/internal/replay"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// export writes the session as a scenario, and runs nothing.
func (o *replayOptions) export(cmd *cobra.Command, args []string) error {
	text, _, err := o.compose(cmd, args)
	if err != nil {
		return err
	}
	if o.scenario == "-" {
		_, err := cmd.OutOrStdout().Write(text)
		return err
	}
	return writeScenario(o.scenario, text)
}

// compose returns the session as a scenario, and the name of the speaker that the replay plays in it.
func (o *replayOptions) compose(cmd *cobra.Command, args []string) (text []byte, speaker string, err error) {
	session, err := o.read(cmd.Context(), args, cmd.ErrOrStderr())
	if err != nil {
		return nil, "", err
	}
	topology, err := topologies.Read(o.topology)
	if err != nil {
		return nil, "", err
	}
	if text, speaker, err = replay.Scenario(session, topology, o.node, o.play); err != nil {
		return nil, "", err
	}
	_, err = scenarios.Parse("the replay's scenario", text)
	return text, speaker, err
}

// inLab writes the session as a scenario among the results, and runs it. usage is what is wrong with the flags, or nil.
func (o *replayOptions) inLab(cmd *cobra.Command, args []string, usage error) error {
	lab := &o.lab
	if err := errors.Join(withdrawVerdicts(lab.batch.Out), usage); err != nil {
		return err
	}
	path := filepath.Join(lab.batch.Out, "replay.yaml")
	var text []byte
	var speaker string
	// The guest repeats this command, and is handed the scenario. The capture may be a pipe, or a result that has gone by then.
	if !guest.Inside() {
		var err error
		if text, speaker, err = o.compose(cmd, args); err != nil {
			return err
		}
		lab.inputs.files = yamlfile.Files{path: text}
	}
	if err := lab.inputs.read(func() error { return lab.load([]string{path}) }); err != nil {
		return err
	}
	return withDisplay(cmd, func(stdout, stderr io.Writer) error {
		return inFolder(cmd.Context(), lab.batch.Out, nil, func(ctx context.Context) error {
			if guest.Inside() {
				return lab.run(ctx, stdout, stderr)
			}
			if err := writeScenario(path, text); err != nil {
				return err
			}
			return o.compare(lab.run(ctx, stdout, stderr), speaker, stdout)
		})
	})
}

// compare shows what the played speaker has found, if the run came to a verdict. It returns the run's outcome.
func (o *replayOptions) compare(outcome error, speaker string, stdout io.Writer) error {
	if outcome != nil && statusOf(outcome) != statusFailed {
		return outcome
	}
	log, err := os.ReadFile(filepath.Join(o.lab.batch.Out, results.Log(speaker).Name))
	_, comparison, _ := bytes.Cut(log, []byte("\n"))
	fmt.Fprintf(stdout, "\n%s", printable.Lines(string(comparison)))
	return errors.Join(outcome, err)
}

// writeScenario replaces no file but one that it wrote before.
func writeScenario(path string, text []byte) error {
	old, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(old) > 0 && !bytes.HasPrefix(old, []byte(replay.Heading)) {
		return fmt.Errorf("%s was not written by pceplab replay; move it, or choose another place", path)
	}
	file, err := guest.Create(path)
	if err == nil {
		_, err = file.Write(text)
		err = errors.Join(err, file.Close())
	}
	return results.AsWriteError(err)
}
