package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

// metrics are the medians of a Go benchmark's results, by unit.
type metrics map[string]float64

// goBench runs one of a package's own benchmarks count times.
func goBench(ctx context.Context, pkg, name string, count int) (metrics, error) {
	cmd := exec.CommandContext(ctx, "go", "test", "-tags", "corpus", "-run", "^$", "-bench", "^Benchmark"+name+"$", "-benchmem", "-count", strconv.Itoa(count), pkg)
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%w\n%s", err, output)
	}
	samples := map[string][]float64{}
	for text := range strings.Lines(string(output)) {
		if words := strings.Fields(text); len(words) > 2 && strings.HasPrefix(words[0], "Benchmark") {
			for pair := range slices.Chunk(words[2:], 2) {
				value, err := strconv.ParseFloat(pair[0], 64)
				if err != nil {
					return nil, err
				}
				samples[pair[1]] = append(samples[pair[1]], value)
			}
		}
	}
	m := metrics{}
	for unit, values := range samples {
		m[unit] = median(values)
	}
	if len(m) == 0 {
		return nil, fmt.Errorf("%s has no benchmark %s", pkg, name)
	}
	return m, nil
}

func decoding(ctx context.Context) ([]line, error) {
	const pola = 550 // ns; a stated baseline, since Pola is not a dependency
	var lines []line
	for _, way := range [][2]string{{"DecodeReusing", "over the last message, as the PCE does"}, {"Decode", "into a new message"}} {
		m, err := goBench(ctx, "./pcep", way[0], 5)
		if err != nil {
			return nil, err
		}
		lines = append(lines, line{
			"Decoding a 96-byte PCRpt as FRR sends it, " + way[1], fmt.Sprintf("%.0f ns, %.0f allocations", m["ns/op"], m["allocs/op"]),
			"Pola 1.3.1, a stated baseline: 550 ns, 19 allocations", times(pola, m["ns/op"]) + " times faster",
		})
	}
	return lines, nil
}

func reportRate(ctx context.Context) ([]line, error) {
	var results []metrics
	for _, name := range []string{"discard", "pce", "pce-at-200k"} {
		m, err := goBench(ctx, "./pce", "Reports$/^"+name, 3)
		if err != nil {
			return nil, err
		}
		results = append(results, m)
	}
	floor, flat, paced := results[0], results[1], results[2]
	const work = "The PCE on loopback, 1,000 sessions and 100,000 LSPs"
	return []line{{
		work + ": reports a second", fmt.Sprintf("%.0f; %.0f bytes an LSP", flat["reports/s"], flat["B/LSP"]),
		fmt.Sprintf("Reading and discarding: %.0f", floor["reports/s"]), times(flat["reports/s"], floor["reports/s"]),
	}, {
		work + ": 99th percentile of a PCReq", fmt.Sprintf("%.1f ms at %.0f reports a second", paced["PCReq-p99-ms"], paced["reports/s"]),
		fmt.Sprintf("Saturated: %.1f ms", flat["PCReq-p99-ms"]), "",
	}}, nil
}

func pathSearch(ctx context.Context) ([]line, error) {
	graph, name := "a generated network of 754 nodes", "BoundedSearch"
	if os.Getenv("CORPUS") != "" {
		graph, name = "Kdl", "BoundedSearchOnKdl"
	}
	m, err := goBench(ctx, "./pce/internal/cspf", name, 3)
	return []line{{
		"The exact least-cost path under delay and loss bounds on " + graph + ", median", fmt.Sprintf("%.0f µs", m["search-ns"]/1000),
		fmt.Sprintf("One Dijkstra: %.0f µs", m["dijkstra-ns"]/1000), times(m["search-ns"], m["dijkstra-ns"]),
	}}, err
}
