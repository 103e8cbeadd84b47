package topologies

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

//go:embed *.yaml
var shipped embed.FS

// Shipped lists the names of the topologies that are built in.
func Shipped() []string {
	names, _ := fs.Glob(shipped, "*.yaml") // only a bad pattern fails
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".yaml")
	}
	return names
}

// Load reads the file at a path or, if there is none, the shipped topology of that name.
func Load(nameOrPath string) (*Topology, error) {
	source, err := Read(nameOrPath)
	if err != nil {
		return nil, err
	}
	return Decode(source)
}

// Read finds what Load does, and parses it without checking it as a topology.
//
// It is exported for pceplab's own packages. It is released, and stays.
func Read(nameOrPath string) (Source, error) {
	if !yamlfile.Exists(nameOrPath) && slices.Contains(Shipped(), nameOrPath) {
		return readShipped(nameOrPath)
	}
	root, err := yamlfile.Read(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w, and no shipped topology has that name%s; they are %s",
			err, yamlfile.Suggest(nameOrPath, Shipped()), strings.Join(Shipped(), ", "))
	}
	return root, err
}

func readShipped(name string) (Source, error) {
	data, err := shipped.ReadFile(name + ".yaml")
	if err != nil {
		return nil, err
	}
	return yamlfile.Parse(name+".yaml", data)
}

// Parse reads a topology from the content of a file. Errors call the file name.
func Parse(name string, data []byte) (*Topology, error) {
	root, err := yamlfile.Parse(name, data)
	if err != nil {
		return nil, err
	}
	return Decode(root)
}

// Source is a part of a file that pceplab has parsed, such as a step of a
// scenario. Errors about it give that file and its lines.
//
// It is exported for pceplab's own packages. It is released, and stays.
type Source interface {
	Decode(target any) error
}

// Decode reads a topology that is written inside another file, or a shipped one
// that is named there. No file can stand in for a shipped topology here.
//
// It is exported for pceplab's own packages. It is released, and stays.
func Decode(source Source) (*Topology, error) {
	var root yamlfile.Node
	if err := source.Decode(&root); err != nil {
		return nil, err
	}
	if root.IsScalar() && slices.Contains(Shipped(), root.Text()) {
		named, err := readShipped(root.Text())
		if err != nil {
			return nil, err
		}
		return Decode(named)
	}
	if err := root.CheckVersion(topofile.Version); err != nil {
		return nil, err
	}
	var file topofile.File
	if err := root.Decode(&file); err != nil {
		return nil, err
	}
	return build(&file)
}
