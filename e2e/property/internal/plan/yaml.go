package plan

import (
	"fmt"
	"strings"

	"github.com/pceplab/pceplab/pm"
)

// YAML returns the plan as a scenario file. The file only acts, and checks nothing by itself.
func (p Plan) YAML() string {
	var b strings.Builder
	fmt.Fprintf(&b, "name: the plan of seed %d\nseed: %[1]d\ntopology:\n", p.Seed)
	fmt.Fprintf(&b, "  nodes: {%s}\n  links:\n", strings.Join(p.Nodes, ", "))
	for _, l := range p.Start.Links {
		fmt.Fprintf(&b, "    - {name: %s, ends: [%s, %s], %s,\n       reverse: {%s}}\n",
			l.Name, l.Ends[0], l.Ends[1], l.Lanes[0].keys(), l.Lanes[1].keys())
	}
	b.WriteString("  lsps:\n")
	for _, l := range p.Start.LSPs {
		fmt.Fprintf(&b, "    - %s\n", l.yaml(p.Start.Links))
	}
	b.WriteString("steps:\n")
	for _, s := range p.Steps {
		fmt.Fprintf(&b, "  - %s: %s\n", s.Action, s.Value)
	}
	return b.String()
}

// keys states the zeros too, since a key that is left out keeps its value.
func (l Lane) keys() string {
	return fmt.Sprintf("delay: %dus, jitter: %dus, loss: %.0f%%, duplicate: %.0f%%, rate: %v",
		l.Delay.Microseconds(), l.Jitter.Microseconds(), l.Loss.Percent(), l.Duplicate.Percent(), l.Rate)
}

func (l LSP) yaml(links []Link) string {
	initiator := "pce"
	if l.ByPCC {
		initiator = "pcc"
	}
	return fmt.Sprintf("{name: %s, from: %s, to: %s, dataplane: %v, initiator: %s, %s}",
		l.Name, l.Head, l.Tail, l.Dataplane, initiator, l.changeableKeys(links))
}

func (l LSP) changeableKeys(links []Link) string {
	var path, features []string
	for _, hop := range l.Path {
		path = append(path, links[hop.Link].Name)
	}
	for _, f := range Features {
		if s := l.Measure[f]; s != (pm.Schedule{}) {
			features = append(features, fmt.Sprintf("\n        %v: {%s}", f, scheduleKeys(f, s)))
		}
	}
	return fmt.Sprintf("path: [%s], measure: {%s}", strings.Join(path, ", "), strings.Join(features, ","))
}

func scheduleKeys(f pm.Feature, s pm.Schedule) string {
	keys := fmt.Sprint("interval: ", s.Interval)
	if f != pm.Liveness {
		keys += fmt.Sprint(", report: ", s.Report)
	}
	if f != pm.Bandwidth {
		keys += fmt.Sprintf(", protocol: %v, transmit: %v", s.Protocol, s.Transmit)
	}
	if f == pm.Delay || f == pm.Loss {
		var modes []string
		for _, mode := range s.Modes.Each() {
			modes = append(modes, mode.String())
		}
		keys += fmt.Sprintf(", modes: [%s]", strings.Join(modes, ", "))
	}
	if f == pm.Loss {
		keys += fmt.Sprint(", method: ", s.Methods)
	}
	return keys
}
