package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"os"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// handoverVariable tells a command in the guest that its standard input holds its inputs.
const handoverVariable = "PCEPLAB_HANDOVER"

// inputs are the scenarios, topologies and code points that a command has read. The guest repeats the
// command line, but sees neither the host's pipes nor its /run, so it is handed them.
type inputs struct{ files yamlfile.Files }

// read calls load. On the host it keeps the files that load reads, and in the guest it serves load the host's.
func (in *inputs) read(load func() error) error {
	if in.files == nil {
		in.files = yamlfile.Files{}
	}
	if guest.Inside() && os.Getenv(handoverVariable) != "" {
		_ = os.Unsetenv(handoverVariable) // a pceplab that the lab runs is handed nothing; only a bad name fails
		if err := gob.NewDecoder(os.Stdin).Decode(&in.files); err != nil {
			return unavailable(fmt.Errorf("take the files from the host: %w", err))
		}
	}
	return yamlfile.Remember(in.files, load)
}

// handTo returns the command with the inputs as its standard input.
func (in *inputs) handTo(command guest.Command) guest.Command {
	var encoded bytes.Buffer
	_ = gob.NewEncoder(&encoded).Encode(in.files) // a map of bytes always encodes
	command.Stdin, command.Env = &encoded, append(command.Env, handoverVariable+"=1")
	return command
}
