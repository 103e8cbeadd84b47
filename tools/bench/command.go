package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// binary is what make build writes.
const binary = "bin/pceplab"

// firstStep takes the median of five runs of each.
func firstStep(ctx context.Context) ([]line, error) {
	var ours, floor []float64
	for range 5 {
		seconds, errOurs := untilFirstStep(ctx)
		nothing, errFloor := inGuest(ctx, "nothing", 0)
		if err := errors.Join(errOurs, errFloor); err != nil {
			return nil, err
		}
		ours, floor = append(ours, seconds), append(floor, nothing.at["start"])
	}
	return []line{{
		"From `pceplab run` to the first step, warm", fmt.Sprintf("%.2f s", median(ours)),
		fmt.Sprintf("Snapshot restore, to a program's first line: %.2f s", median(floor)), times(median(ours), median(floor)),
	}}, nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func untilFirstStep(ctx context.Context) (seconds float64, err error) {
	out, err := os.MkdirTemp("", "pceplab-bench")
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(out)) }()
	cmd := exec.CommandContext(ctx, binary, "run", "liveness", "--kernel", "guest", "--out", out)
	progress, err := cmd.StderrPipe()
	if err != nil {
		return 0, err
	}
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	for lines := bufio.NewScanner(progress); lines.Scan(); {
		if strings.Contains(lines.Text(), "step 0:") {
			seconds = time.Since(began).Seconds()
		}
	}
	return seconds, cmd.Wait()
}

// wholeSuite compiles the tests first, so that it times them warm.
func wholeSuite(ctx context.Context) ([]line, error) {
	var seconds float64
	for _, args := range [][]string{{"e2e", "SPECS=-ginkgo.dry-run"}, {"e2e"}} {
		began := time.Now()
		if output, err := exec.CommandContext(ctx, "make", args...).CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%w\n%s", err, output[max(0, len(output)-4000):])
		}
		seconds = time.Since(began).Seconds()
	}
	return []line{{"All of `make e2e`, warm", fmt.Sprintf("%.0f s", seconds), "", ""}}, nil
}
