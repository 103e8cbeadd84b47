// Package importer makes topologies from those of other tools: GraphML,
// containerlab, and the traffic engineering databases of FRR and Pola.
//
// It reads only the file that it is given. It runs no command in it, opens
// nothing that it names, and does not look at the environment.
package importer

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/format/textfile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/topologies"
)

// Options settle what a file leaves open.
type Options struct {
	// DelayUnit is the unit of GraphML delays that have none. If it is 0, they are refused.
	DelayUnit time.Duration
}

// Result is an imported topology.
type Result struct {
	Format   string // the one that was detected
	YAML     []byte
	Topology *topologies.Topology // what YAML loads as
	Notes    []string             // what was assumed or left out, a sentence each
}

// Import detects the format of a file and converts it. Errors call the file name.
func Import(name string, r io.Reader, options Options) (*Result, error) {
	data, err := textfile.ReadAll(r, yamlfile.MaxSize)
	if err != nil {
		return nil, &yamlfile.Error{File: name, Err: err}
	}
	data = decodeDeclared(data)
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, &yamlfile.Error{File: name, Err: err}
	}
	n := new(network)
	format, err := n.read(name, text, options)
	if err != nil {
		return nil, err
	}
	if len(n.nodes) == 0 {
		return nil, &yamlfile.Error{File: name, Err: fmt.Errorf("this %s file has no nodes", format)}
	}
	stem, _, _ := strings.Cut(filepath.Base(name), ".")
	n.name = cmp.Or(cleanName(n.name), cleanName(stem))

	result := &Result{Format: format}
	if result.YAML, err = yamlfile.Marshal(n.file()); err != nil {
		return nil, err
	}
	if result.Topology, err = topologies.Parse(name, result.YAML); err != nil {
		// The line would be one of the output's, which the user does not get to see.
		return nil, &yamlfile.Error{File: name, Err: fmt.Errorf("it does not fit a topology: %w", errors.Unwrap(err))}
	}
	n.noteIslands(result.Topology)
	if textfile.IsGuessed(data) {
		n.notes.add("read what is not UTF-8 as Windows-1252; if names look wrong, save the file as UTF-8", "")
	}
	result.Notes = n.notes.sentences()
	return result, nil
}

func (n *network) read(name string, text []byte, options Options) (format string, err error) {
	start := bytes.TrimSpace(text)
	if bytes.HasPrefix(start, []byte("<")) {
		return "GraphML", n.readGraphML(name, text, options)
	}
	if !bytes.HasPrefix(start, []byte("{")) {
		text = n.expandVariables(text)
	}
	root, err := yamlfile.Parse(name, text)
	if err != nil {
		return "", explainTemplate(text, err)
	}
	if _, err := root.Entries(); err != nil && root.IsMapping() {
		return "", err
	}
	root = root.Foreign()
	ted, _ := root.Lookup("ted")
	lab, _ := root.Lookup("topology")
	_, hasSteps := root.Lookup("steps")
	switch _, ours := root.Lookup("nodes"); {
	case hasSteps:
		return "", root.Errorf("the key steps makes this a scenario, which needs no import")
	case ted.IsMapping():
		return "FRR TED", n.readFRR(ted)
	case ted.IsSequence():
		return "Pola TED", n.readPola(ted)
	case lab.IsMapping():
		return "containerlab", explainTemplate(text, n.readContainerlab(root))
	case ours:
		return "", root.Errorf("the key nodes at the top is pceplab's own format, which needs no import")
	}
	return "", root.Errorf("unknown format; expected GraphML, containerlab's YAML with the key topology, or FRR's or Pola's JSON with the key ted")
}
