// Package conformance keeps docs/conformance.md honest, and holds the tests of
// the draft's rules that belong to no one feature.
package conformance

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	// The page names a Go test as `directory.TestName`, and a scenario or a spec by a link to its file.
	testName = regexp.MustCompile(`(?:([\w/]+)\.)?\b((?:Test|Fuzz)[A-Z]\w*)`)
	link     = regexp.MustCompile(`\]\(([^):#]+)[)#]`)
	labLink  = regexp.MustCompile(`\(\.\./(scenarios/shipped/|e2e/\S+_test\.go)`)
	ruleRow  = regexp.MustCompile(`^\|[^|]*\| *(MUST|SHOULD|MAY)\b`)
)

// faults lists what the page names and the repository lacks, and the rules that name no test.
func faults(repository fs.FS, page string) (found []string, rules int) {
	for i, line := range strings.Split(page, "\n") {
		fault := func(format string, args ...any) {
			found = append(found, fmt.Sprintf("line %d: ", i+1)+fmt.Sprintf(format, args...))
		}
		tests := testName.FindAllStringSubmatch(line, -1)
		for _, test := range tests {
			if !declares(repository, test[1], test[2]) {
				fault("there is no test %s", test[0])
			}
		}
		for _, target := range link.FindAllStringSubmatch(line, -1) {
			if _, err := fs.Stat(repository, path.Join("docs", target[1])); err != nil {
				fault("there is no file %s", target[1])
			}
		}
		if !ruleRow.MatchString(line) {
			continue
		}
		rules++
		if tests == nil && !labLink.MatchString(line) {
			fault("the rule names no test")
		}
	}
	return found, rules
}

func declares(repository fs.FS, directory, test string) bool {
	files, _ := fs.Glob(repository, directory+"/*_test.go")
	return slices.ContainsFunc(files, func(file string) bool {
		source, _ := fs.ReadFile(repository, file)
		return bytes.Contains(source, []byte("\nfunc "+test+"("))
	})
}

func TestEveryRuleNamesATestThatExists(t *testing.T) {
	repository := os.DirFS("../..")
	page, err := fs.ReadFile(repository, "docs/conformance.md")
	if err != nil {
		t.Fatal(err)
	}
	found, rules := faults(repository, string(page))
	for _, fault := range found {
		t.Errorf("docs/conformance.md, %s", fault)
	}
	if rules == 0 {
		t.Error("the page has no row that reads as a rule")
	}
}

func TestAMissingTestIsNoticed(t *testing.T) {
	repository := fstest.MapFS{
		"pcc/a_test.go":            {Data: []byte("package pcc\nfunc TestRealOne(t *testing.T) {}\n")},
		"scenarios/shipped/a.yaml": {},
	}
	found, _ := faults(repository, `| 4 | MUST | x | pcc.TestRealOne, [a](../scenarios/shipped/a.yaml) |
| 4 | MUST | x | pcc.TestReal, pce.TestRealOne, TestRealOne |
| 4 | SHOULD NOT | x | [b](../scenarios/shipped/b.yaml) |
| 4 | MUST | x | |`)
	want := []string{
		"line 2: there is no test pcc.TestReal", "line 2: there is no test pce.TestRealOne", "line 2: there is no test TestRealOne",
		"line 3: there is no file ../scenarios/shipped/b.yaml", "line 4: the rule names no test",
	}
	if !slices.Equal(found, want) {
		t.Errorf("found\n%s\nwant\n%s", strings.Join(found, "\n"), strings.Join(want, "\n"))
	}
}
