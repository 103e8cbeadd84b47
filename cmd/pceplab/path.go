package main

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

func init() { register(newPathCommand) }

type pathOptions struct {
	request      pce.Request
	from, to     string
	via, exclude []string
	json         bool
}

func newPathCommand() *cobra.Command {
	var o pathOptions
	cmd := &cobra.Command{
		Use:   "path TOPOLOGY --from A --to B",
		Short: "Compute a path as the PCE would, with no lab",
		Long: `path computes the best path that meets the constraints, with every link up and as
the topology describes it. If there is none it names the constraints that failed,
and exits with status 1. TOPOLOGY may also be a scenario.`,
		Example: "  pceplab path diamond --from a --to d --optimize te --max-delay 15ms",
		Args:    cobra.ExactArgs(1),
		PreRun:  endOnSignal,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(printable.Writer(cmd.OutOrStdout()), args[0])
		},
	}
	r, flags := &o.request, cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.from, "from", "", "the head-end `node`")
	flags.StringVar(&o.to, "to", "", "the tail-end `node`")
	flags.Func("optimize", "the `metric` to minimise: igp (default), te, hops, delay, jitter or loss", setText(&r.Optimize))
	flags.Func("objective", "the objective `function`: mcp (default), mplp, mup or mrup", setText(&r.Objective))
	flags.Func("max-delay", "a bound on the delay, such as 30ms (`duration`)", setBound(&r.Bounds.Delay, units.ParseDuration))
	flags.Func("max-jitter", "a bound on the delay variation (`duration`)", setBound(&r.Bounds.Jitter, units.ParseDuration))
	flags.Func("max-loss", "a bound on the loss, such as 0.1% (`percentage`)", setBound(&r.Bounds.Loss, parseRatio))
	flags.Func("max-hops", "a bound on the `number` of links", setBound(&r.Bounds.Hops, parseCount))
	flags.Func("max-igp", "a bound on the IGP metric (`number`)", setBound(&r.Bounds.IGP, parseCount))
	flags.Func("max-te", "a bound on the TE metric (`number`)", setBound(&r.Bounds.TE, parseCount))
	flags.Func("max-utilization", "a bound on each link's utilization (`percentage`)", setBound(&r.Bounds.Utilization, parseRatio))
	flags.Func("bandwidth", "the `rate` that each link must have room for, such as 100Mbit", setText(&r.Bandwidth))
	flags.StringSliceVar(&o.via, "via", nil, "the `names` of nodes or links to pass, in order")
	flags.StringSliceVar(&o.exclude, "exclude", nil, "the `names` of nodes or links to keep off")
	flags.Func("exclude-srlg", "the `numbers` of shared risk link groups to keep out of", addSRLGs(&r.Exclude.SRLGs))
	flags.Func("dataplane", "the `kind` of segments: sr-mpls (default), srv6 or mpls-te", setText(&r.Dataplane))
	flags.Uint8Var(&r.MSD, "msd", 0, "the most segments that the head-end takes (default any `number`)")
	flags.BoolVar(&o.json, "json", false, "print JSON")
	return cmd
}

func setText(target encoding.TextUnmarshaler) func(string) error {
	return func(text string) error { return target.UnmarshalText([]byte(text)) }
}

func setBound[T any](bound **T, parse func(string) (T, error)) func(string) error {
	return func(text string) error {
		value, err := parse(text)
		*bound = &value
		return err
	}
}

func addSRLGs(srlgs *[]te.SRLG) func(string) error {
	return func(text string) error {
		for number := range strings.SplitSeq(text, ",") {
			n, err := parseCount(number)
			if err != nil {
				return err
			}
			*srlgs = append(*srlgs, te.SRLG(n))
		}
		return nil
	}
}

func parseRatio(text string) (r units.Ratio, err error) {
	err = r.UnmarshalText([]byte(text))
	return r, err
}

func parseCount(text string) (uint32, error) {
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number from 0 to %d", text, uint32(math.MaxUint32))
	}
	return uint32(n), nil
}

func (o *pathOptions) run(out io.Writer, file string) error {
	topology, err := loadNetwork(file)
	if err != nil {
		return err
	}
	if err := o.resolve(topology); err != nil {
		return err
	}
	path, err := pce.Compute(topology, o.request)
	if err != nil {
		return failed(err)
	}
	j := newPathJSON(path)
	if o.json {
		return json.NewEncoder(out).Encode(j)
	}
	_, err = fmt.Fprintf(out, "path      %s\nlinks     %s\nsegments  %s\nigp       %d\nte        %d\ndelay     %v\njitter    %v\nloss      %v\n",
		strings.Join(j.Path, " "), strings.Join(j.Links, " "), strings.Join(j.Segments, " "), path.IGP, path.TE, path.Delay, path.Jitter, path.Loss)
	return err
}

// loadNetwork takes a scenario's file for its topology, so that one file is enough to ask why a path was chosen.
func loadNetwork(nameOrPath string) (*topologies.Topology, error) {
	if _, err := os.Stat(nameOrPath); err != nil && !slices.Contains(scenarios.Shipped(), nameOrPath) {
		return topologies.Load(nameOrPath)
	}
	_, topology, err := loadEither(nameOrPath)
	return topology, err
}

// resolve looks up the names that the flags gave.
func (o *pathOptions) resolve(t *topologies.Topology) (err error) {
	r := &o.request
	if o.from == "" || o.to == "" {
		return errors.New("both --from and --to are needed")
	}
	if r.From, err = t.Node(o.from); err != nil {
		return fmt.Errorf("--from: %w", err)
	}
	if r.To, err = t.Node(o.to); err != nil {
		return fmt.Errorf("--to: %w", err)
	}
	if r.From == r.To {
		return fmt.Errorf("--from and --to are both %q; a path joins two different nodes", o.to)
	}
	if r.Include, err = places(t, o.via); err != nil {
		return fmt.Errorf("--via: %w", err)
	}
	if r.Exclude.Places, err = places(t, o.exclude); err != nil {
		return fmt.Errorf("--exclude: %w", err)
	}
	for _, srlg := range r.Exclude.SRLGs {
		if _, err := t.SRLG(srlg); err != nil {
			return fmt.Errorf("--exclude-srlg: %w", err)
		}
	}
	return nil
}

// places takes a name for a node's before a link's.
func places(t *topologies.Topology, names []string) (all []pce.Waypoint, _ error) {
	for _, name := range names {
		node, err := t.Node(name)
		if err == nil {
			all = append(all, pce.Waypoint{Node: node})
		} else if link, notLink := t.Link(name); notLink == nil {
			all = append(all, pce.Waypoint{Link: link})
		} else {
			return nil, err
		}
	}
	return all, nil
}

type pathJSON struct {
	Path     []string `json:"path"`
	Links    []string `json:"links"`
	Segments []string `json:"segments"`
	IGP      uint64   `json:"igp"`
	TE       uint64   `json:"te"`
	Delay    int64    `json:"delay_us"`
	Jitter   int64    `json:"jitter_us"`
	Loss     float64  `json:"loss_pct"`
}

func newPathJSON(p pce.Path) pathJSON {
	j := pathJSON{
		Path: p.Nodes(), IGP: p.IGP, TE: p.TE, Delay: p.Delay.Microseconds(), Jitter: p.Jitter.Microseconds(),
		Loss: math.Round(p.Loss.Percent()*1e9) / 1e9, // hides the noise of binary fractions
	}
	for _, port := range p.Ports {
		j.Links = append(j.Links, port.Link.Name)
	}
	for _, s := range p.Segments {
		j.Segments = append(j.Segments, segmentText(s))
	}
	return j
}

func segmentText(s te.Segment) string {
	switch {
	case s.SID.IsValid():
		return s.SID.String()
	case s.Label != 0:
		return fmt.Sprint(s.Label)
	}
	return s.Remote.String()
}
