// Package results gives a run a folder of its own, and creates its files there.
// It never replaces or removes a file that an earlier run did not write.
package results

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is one kind of result.
type File struct {
	Name string
	mark string // near the start of every such file that pceplab writes
}

// The files. Report and Index must carry their marks.
var (
	Events  = File{"events.jsonl", `,"event":"`}
	Capture = File{"capture.pcapng", "pceplab"}
	JUnit   = File{"junit.xml", `<testsuites name="pceplab"`}
	Report  = File{"report.html", Generator}
	Index   = File{"index.html", Generator}
	// Topology is what an outside program is given as {topology}. It begins with TopologyHeading.
	Topology = File{"lab-topology.yaml", TopologyHeading}

	folderList = File{".pceplab-batch", "# pceplab wrote a batch to these folders, and clears them at its next run here."}
	trial      = File{".pceplab-trial", "# pceplab tries whether it can write here."}
)

// TopologyHeading is the first line of a Topology.
const TopologyHeading = "# pceplab wrote this for the programs of a lab."

// Generator goes in the head of each HTML page.
const Generator = `<meta name="generator" content="pceplab">`

// WriteError says that results could not be written, as on a full or read-only disk.
type WriteError struct{ Err error }

func (e *WriteError) Error() string { return "the results cannot be written: " + e.Err.Error() }

func (e *WriteError) Unwrap() error { return e.Err }

// AsWriteError makes a *WriteError of an error of the disk. It leaves nil, a *WriteError and ErrInUse as they are.
func AsWriteError(err error) error {
	if _, is := errors.AsType[*WriteError](err); is || err == nil || errors.Is(err, ErrInUse) {
		return err
	}
	return &WriteError{err}
}

// Check refuses a folder in which something that is not ours has the file's name.
func (f File) Check(dir string) error {
	path := filepath.Join(dir, f.Name)
	found, err := f.inspect(path)
	if err == nil && found == foreign {
		return fmt.Errorf("%s was not written by pceplab; move it, or choose another folder for the results", path)
	}
	return err
}

// finding is what is at the path of a result.
type finding uint8

const (
	foreign finding = iota
	absent
	empty
	marked
)

func (f File) inspect(path string) (finding, error) {
	info, err := os.Lstat(path)
	if err == nil && !info.Mode().IsRegular() {
		return foreign, nil
	}
	var head []byte
	if err == nil {
		head, err = readHead(path)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist): // a guest may still list a file that the host has removed
		return absent, nil
	case err != nil:
		return foreign, err
	case len(head) == 0:
		return empty, nil
	case bytes.Contains(head, []byte(f.mark)):
		return marked, nil
	}
	return foreign, nil
}

func readHead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	const headSize = 512
	return io.ReadAll(io.LimitReader(file, headSize))
}

// Creator makes an empty file with its parent folders. Results must reach the
// host from inside the guest too, so callers pass guest.Create.
type Creator func(path string) (io.WriteCloser, error)

// Create makes the file in dir, after a Check.
func (f File) Create(create Creator, dir string) (io.WriteCloser, error) {
	if err := f.Check(dir); err != nil {
		return nil, err
	}
	file, err := create(filepath.Join(dir, f.Name))
	return file, AsWriteError(err)
}

// Write creates the file in dir and has fill write it whole.
func (f File) Write(create Creator, dir string, fill func(io.Writer) error) error {
	file, err := f.Create(create, dir)
	if err != nil {
		return err
	}
	return AsWriteError(cmp.Or(fill(file), file.Close()))
}

// WriteText creates the file in dir with this content.
func (f File) WriteText(create Creator, dir, text string) error {
	return f.Write(create, dir, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
