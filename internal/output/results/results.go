// Package results creates the files of a run, and never replaces one that an
// earlier run did not write.
package results

import (
	"bytes"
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
)

// TopologyHeading is the first line of a Topology.
const TopologyHeading = "# pceplab wrote this for the programs of a lab."

// Generator goes in the head of each HTML page.
const Generator = `<meta name="generator" content="pceplab">`

// Log is the output of an outside program. It begins with LogHeading.
func Log(name string) File { return File{name + ".log", LogHeading} }

// LogHeading begins the first line of a Log.
const LogHeading = "# pceplab ran:"

// Check refuses a folder in which something that is not ours has the file's name.
func (f File) Check(dir string) error {
	path := filepath.Join(dir, f.Name)
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		head, err := readHead(path)
		if err != nil || len(head) == 0 || bytes.Contains(head, []byte(f.mark)) {
			return err
		}
	}
	return fmt.Errorf("%s was not written by pceplab; move it, or choose another folder for the results", path)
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
	return create(filepath.Join(dir, f.Name))
}

// Write creates the file in dir and has fill write it whole.
func (f File) Write(create Creator, dir string, fill func(io.Writer) error) error {
	file, err := f.Create(create, dir)
	if err != nil {
		return err
	}
	return errors.Join(fill(file), file.Close())
}
