package scenarios

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/scenarios/internal/needs"
	"github.com/pceplab/pceplab/scenarios/internal/roster"
	"github.com/pceplab/pceplab/topologies"
)

// Scenario is a checked scenario file.
type Scenario struct {
	Name     string // the sentence that it checks
	Topology *topologies.Topology
	Seed     uint64
	Long     bool // too long for a real clock, unless it is asked for
	Strict   bool // a deviation from a MUST fails it

	steps    []step
	source   yamlfile.Node
	needs    *needs.Needs
	warnings []string
}

type step struct {
	at  yamlfile.Node
	run func(*Lab) error
}

//go:embed shipped/*.yaml
var shipped embed.FS

// Shipped lists the names of the scenarios that are built in.
func Shipped() []string {
	names, _ := fs.Glob(shipped, "shipped/*.yaml") // only a bad pattern fails
	for i, name := range names {
		names[i] = strings.TrimSuffix(filepath.Base(name), ".yaml")
	}
	return names
}

// LoadShipped returns the shipped scenario of that name.
func LoadShipped(name string) (*Scenario, error) {
	data, err := shipped.ReadFile("shipped/" + name + ".yaml")
	if err != nil {
		return nil, notShipped(name)
	}
	return Parse(name+".yaml", data)
}

func notShipped(name string) error {
	hint := yamlfile.Suggest(name, Shipped())
	return fmt.Errorf("no shipped scenario is named %q%s; 'pceplab list' names them", name, hint)
}

// Load reads the file at a path or, if there is none, the shipped scenario of that name.
func Load(nameOrPath string) (*Scenario, error) {
	if !yamlfile.Exists(nameOrPath) && slices.Contains(Shipped(), nameOrPath) {
		return LoadShipped(nameOrPath)
	}
	root, err := yamlfile.Read(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: there is no such file, and %w", nameOrPath, notShipped(nameOrPath))
	}
	if err != nil {
		return nil, err
	}
	return Decode(root)
}

// Parse reads a scenario from the content of a file. Errors call the file name,
// and a topology's path is relative to it.
func Parse(name string, data []byte) (*Scenario, error) {
	root, err := yamlfile.Parse(name, data)
	if err != nil {
		return nil, err
	}
	return Decode(root)
}

// Decode reads a scenario from a file that pceplab has parsed.
//
// It is exported for pceplab's own packages. It is released, and stays.
func Decode(source topologies.Source) (*Scenario, error) {
	var root yamlfile.Node
	if err := source.Decode(&root); err != nil {
		return nil, err
	}
	return decode(root, func(*topologies.Topology) {})
}

// decode has the topology changed before the steps are checked against it.
func decode(root yamlfile.Node, change func(*topologies.Topology)) (*Scenario, error) {
	if err := root.CheckVersion(scenariofile.Version); err != nil {
		return nil, err
	}
	file := scenariofile.File{Seed: 1}
	if err := root.Decode(&file); err != nil {
		return nil, err
	}
	topology, err := loadTopology(file.Topology)
	if err != nil {
		return nil, err
	}
	change(topology)
	scope, err := newScope(topology)
	if err != nil {
		return nil, file.Topology.Errorf("%w", err)
	}
	if len(file.Steps) == 0 {
		return nil, root.Get("steps").Errorf("there are no steps, so the scenario would check nothing")
	}
	base := filepath.Base(root.File())
	c := newCompiler(scope)
	s := &Scenario{
		Name: cmp.Or(file.Name, strings.TrimSuffix(base, filepath.Ext(base))), Topology: topology,
		Seed: file.Seed, Long: file.Long, Strict: file.Strict, source: root, needs: &c.needs,
	}
	for _, given := range file.Steps {
		run, err := c.step(given)
		if err != nil {
			return nil, err
		}
		s.steps = append(s.steps, step{given.At, run})
	}
	s.warnings = c.warnings
	return s, nil
}

// loadTopology takes a shipped name before a file of that name, so that a
// scenario means the same wherever it is put.
func loadTopology(n yamlfile.Node) (*topologies.Topology, error) {
	if n.IsMapping() || slices.Contains(topologies.Shipped(), n.Text()) {
		return topologies.Decode(n)
	}
	var name string
	if err := n.Decode(&name); err != nil {
		return nil, err
	}
	if !filepath.IsAbs(name) {
		name = filepath.Join(filepath.Dir(n.File()), name)
	}
	topology, err := topologies.Load(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, n.Errorf("%w", err)
	}
	return topology, err
}

// SelfContained reports whether the scenario needs no program and no PCE besides pceplab.
func (s *Scenario) SelfContained() bool {
	members, err := roster.New(s.Topology)
	return err == nil && !slices.ContainsFunc(members.Members, (*roster.Member).IsOutside)
}

// Run builds the scenario's lab, takes its steps until one fails, and closes the
// lab. The scenario's name and seed apply where options leave them out.
func (s *Scenario) Run(ctx context.Context, options Options) error {
	options.Name, options.Seed = cmp.Or(options.Name, s.Name), cmp.Or(options.Seed, s.Seed)
	options.Strict = options.Strict || s.Strict
	lab, err := start(ctx, s.Topology, *cmp.Or(s.needs, new(needs.Needs)), options)
	if err != nil {
		return err
	}
	return errors.Join(s.Play(lab), lab.Close())
}

// Play takes the scenario's steps in a lab that was started from its Topology,
// so that a spec can go on from there.
func (s *Scenario) Play(lab *Lab) error {
	if lab.topology != s.Topology {
		return errors.New("the lab was not started from the scenario's Topology")
	}
	if s.Strict {
		lab.becomeStrict()
	}
	for _, step := range s.steps {
		if err := step.run(lab); errors.Is(err, ErrNotApplicable) {
			return err
		} else if err != nil {
			return fmt.Errorf("%s:%d: %w", step.at.File(), step.at.Line(), err)
		}
	}
	return nil
}
