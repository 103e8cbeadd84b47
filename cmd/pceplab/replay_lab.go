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

	"github.com/pceplab/pceplab/cmd/internal/replay"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// inLab writes the session as a scenario and, unless that is all that was asked, runs it.
func (o *replayOptions) inLab(ctx context.Context, session *replay.Session, stdout, stderr io.Writer) error {
	topology, err := topologies.Read(o.topology)
	if err != nil {
		return err
	}
	text, speaker, err := replay.Scenario(session, topology, o.node, o.play)
	if err != nil {
		return err
	}
	if _, err := scenarios.Parse("the replay's scenario", text); err != nil {
		return err
	}
	switch {
	case o.scenario == "-":
		_, err := stdout.Write(text)
		return err
	case o.scenario != "":
		return writeScenario(o.scenario, text)
	}
	// The guest repeats this command, and finds the file that the host has written.
	path := filepath.Join(o.lab.batch.Out, "replay.yaml")
	if !guest.Inside() {
		if err := writeScenario(path, text); err != nil {
			return err
		}
	}
	if err := o.lab.load([]string{path}); err != nil {
		return err
	}
	err = o.lab.run(ctx, stdout, stderr)
	if status, ok := errors.AsType[*statusError](err); !guest.Inside() && (err == nil || ok && status.status == statusFailed) {
		log, errLog := os.ReadFile(filepath.Join(o.lab.batch.Out, results.Log(speaker).Name))
		_, comparison, _ := bytes.Cut(log, []byte("\n"))
		fmt.Fprintf(stdout, "\n%s", comparison)
		return errors.Join(err, errLog)
	}
	return err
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
	if err != nil {
		return err
	}
	_, err = file.Write(text)
	return errors.Join(err, file.Close())
}
