package plan

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/scenarios"
)

const testedSeeds = 200

func TestASeedAlwaysGivesItsOwnValidScenario(t *testing.T) {
	seen := map[string]bool{}
	for seed := uint64(1); seed <= testedSeeds; seed++ {
		text := Generate(seed).YAML()
		_, steps, _ := strings.Cut(text, "steps:")
		if seen[steps] || text != Generate(seed).YAML() {
			t.Fatalf("seed %d gives the steps of another seed, or two scenarios", seed)
		}
		seen[steps] = true
		if _, err := scenarios.Parse("plan.yaml", []byte(text)); err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
	}
}

func TestEveryPathLeadsFromHeadToTail(t *testing.T) {
	for seed := uint64(1); seed <= testedSeeds; seed++ {
		for _, step := range Generate(seed).Steps {
			for _, lsp := range step.After.LSPs {
				visited := []string{lsp.Head}
				for _, hop := range lsp.Path {
					ends := step.After.Links[hop.Link].Ends
					if ends[hop.From] != visited[len(visited)-1] || slices.Contains(visited, ends[1-hop.From]) {
						t.Fatalf("seed %d: the path of %s breaks or loops after %v", seed, lsp.Name, visited)
					}
					visited = append(visited, ends[1-hop.From])
				}
				if visited[len(visited)-1] != lsp.Tail {
					t.Fatalf("seed %d: the path of %s is %v", seed, lsp.Name, visited)
				}
			}
		}
	}
}

func TestRestart(t *testing.T) {
	// In this test an LSP's link and its delay modes both tell which definition it has: 1 is the topology's.
	version := func(name string, byPCC bool, n int) LSP {
		return LSP{Name: name, Head: "a", ByPCC: byPCC, Path: []Hop{{Link: n}}, Measure: Measure{pm.Delay: {Modes: pm.Mode(n)}}}
	}
	for _, c := range []struct {
		restarts []string
		want     string // name, link, modes, traffic and restarts
	}{
		{[]string{"b"}, "own 2 2 9 0, placed 2 2 9 0, new-own 2 2 9 0, new-placed 2 2 9 0"},
		{[]string{"a"}, "placed 2 2 9 1, new-placed 2 2 9 1, own 1 1 9 1, gone-own 1 1 0 0"},
		{[]string{PCE}, "own 2 2 9 0, placed 2 1 9 0, new-own 2 2 9 0, new-placed 2 2 9 0, gone-placed 1 1 0 0"},
		{[]string{PCE, "a"}, "placed 1 1 9 1, gone-placed 1 1 0 1, own 1 1 9 1, gone-own 1 1 0 0"},
	} {
		l := newLab(State{LSPs: []LSP{version("own", true, 1), version("placed", false, 1), version("gone-own", true, 1), version("gone-placed", false, 1)}})
		l.remove("gone-own")
		l.remove("gone-placed")
		for _, name := range []string{"own", "placed", "new-own", "new-placed"} {
			l.define(version(name, strings.HasSuffix(name, "own"), 2))
			l.LSPs[find(l.LSPs, name)].Traffic = 9
		}
		for _, speaker := range c.restarts {
			l.restart(speaker)
		}
		var got []string
		for _, lsp := range l.LSPs {
			got = append(got, fmt.Sprint(lsp.Name, " ", lsp.Path[0].Link, int(lsp.Measure[pm.Delay].Modes), int(lsp.Traffic), lsp.Restarts))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("after restarts of %v the LSPs are %q, want %q", c.restarts, got, c.want)
		}
	}
}
