// Command mutants breaks pceplab in one way at a time, and requires the labs to
// notice. The compiler reads each fault from an overlay, so no source changes.
// Run it from the repository's root; an argument picks faults by a regexp.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := tryAll(ctx, strings.Join(os.Args[1:], " "))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(1)
	}
}

func tryAll(ctx context.Context, pattern string) (err error) {
	wanted, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "pceplab-mutants")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	var problems []error
	for _, m := range mutants {
		if !wanted.MatchString(m.fault) || ctx.Err() != nil {
			continue
		}
		if how, err := m.try(ctx, dir); err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", m.fault, err))
			fmt.Printf("MISSED  %s\n", m.fault)
		} else {
			fmt.Printf("caught  %s\n        %s\n", m.fault, how)
		}
	}
	return errors.Join(append(problems, ctx.Err())...)
}

// apply returns the source of m's file, below root, with the fault in it.
func (m mutant) apply(root string) ([]byte, error) {
	source, err := os.ReadFile(filepath.Join(root, m.file))
	if err != nil {
		return nil, err
	}
	if n := strings.Count(string(source), m.sound); n != 1 {
		return nil, fmt.Errorf("%s holds %q %d times, and not once", m.file, m.sound, n)
	}
	return []byte(strings.Replace(string(source), m.sound, m.broken, 1)), nil
}

var specFailure = regexp.MustCompile(`(?m)^\s+\[FAILED\] (.*)`)

// try returns the first line of the failure that the fault causes.
func (m mutant) try(ctx context.Context, dir string) (string, error) {
	source, errSource := m.apply(".")
	broken, overlay := filepath.Join(dir, "broken.go"), filepath.Join(dir, "overlay.json")
	replace, errJSON := json.Marshal(struct{ Replace map[string]string }{map[string]string{m.file: broken}})
	if err := errors.Join(errSource, errJSON, os.WriteFile(broken, source, 0o600), os.WriteFile(overlay, replace, 0o600)); err != nil {
		return "", err
	}
	test := exec.CommandContext(ctx, "go", "test", "-count=1", "-vet=off", "-overlay", overlay, "./e2e/labs", "./e2e/long", "./e2e/property",
		"-ginkgo.no-color", "-ginkgo.focus", regexp.QuoteMeta(m.spec))
	test.Env = append(os.Environ(), "PCEPLAB_OUT="+filepath.Join(dir, "results"), "PCEPLAB_KERNEL=guest", "PCEPLAB_CLOCK=virtual")
	output, err := test.CombinedOutput()
	if err == nil {
		return "", fmt.Errorf("no spec with %q fails", m.spec)
	}
	if failure := specFailure.FindSubmatch(output); failure != nil {
		return string(failure[1]), nil
	}
	return "", fmt.Errorf("no spec ran to a failure: %w\n%s", err, output)
}
