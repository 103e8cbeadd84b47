package main

import (
	"io"
	"os"
	"os/signal"

	"github.com/spf13/cobra"
)

// endOnSignal is the PreRun of a command that has nothing to clean up. Ctrl-C
// then ends it at once, even while it waits for standard input.
func endOnSignal(*cobra.Command, []string) { signal.Reset() }

// openInput opens a file, or standard input for -, and returns what messages should call it.
func openInput(cmd *cobra.Command, path string) (name string, in io.ReadCloser, err error) {
	if path == "-" {
		return "stdin", io.NopCloser(cmd.InOrStdin()), nil
	}
	in, err = os.Open(path)
	return path, in, err
}
