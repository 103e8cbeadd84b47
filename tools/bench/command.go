package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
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

// captureSize decodes a real capture, repeated. pcapng files may be joined end to end.
func captureSize(ctx context.Context) (lines []line, err error) {
	out, err := os.MkdirTemp("", "pceplab-bench")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(out)) }()
	if err := exec.CommandContext(ctx, binary, "run", "overwhelm", "--out", out).Run(); err != nil {
		return nil, err
	}
	capture, err := os.ReadFile(filepath.Join(out, "capture.pcapng"))
	if err != nil {
		return nil, err
	}
	var seconds []float64
	var texts []string
	for _, copies := range []int{50, 500} {
		parts := make([]io.Reader, copies)
		for i := range parts {
			parts[i] = bytes.NewReader(capture)
		}
		cmd := exec.CommandContext(ctx, binary, "decode", "--json", "/dev/stdin")
		cmd.Stdin = io.MultiReader(parts...)
		began := time.Now()
		if err := cmd.Run(); err != nil {
			return nil, err
		}
		seconds = append(seconds, time.Since(began).Seconds())
		peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss >> 10
		texts = append(texts, fmt.Sprintf("%d MiB in %.1f s; peak memory %d MiB", copies*len(capture)>>20, seconds[len(seconds)-1], peak))
	}
	return []line{{"`pceplab decode` of a capture ten times as large", texts[1], texts[0], times(seconds[1], seconds[0]) + " in time"}}, nil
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
