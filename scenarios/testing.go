package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/topologies"
)

// T is the part of *testing.T and of GinkgoT() that [Up] needs.
type T interface {
	Cleanup(func())
	Context() context.Context
	Failed() bool
	Fatal(args ...any)
	Helper()
	Name() string
}

// Up starts a lab for one test, and closes it when the test ends. topology is
// a shipped name, a path, or YAML of more than one line. The results go to a
// folder of the test's name under guest.ResultsDir, and $PCEPLAB_SEED is the seed.
// While that folder is in use, a further lab gets the name with -2, -3 and so on.
func Up(t T, topology string) *Lab {
	t.Helper()
	loaded, err := readTopology(topology)
	if err != nil {
		t.Fatal(errors.Join(err, withdrawVerdict(t.Context(), reserveFolder(t))))
	}
	return UpWith(t, loaded, Options{})
}

// UpWith is like [Up], for a topology that is loaded and with options of the test's own.
func UpWith(t T, topology *topologies.Topology, options Options) *Lab {
	t.Helper()
	options.Name = cmp.Or(options.Name, t.Name())
	if options.Dir == "" {
		options.Dir = reserveFolder(t)
	}
	if text := os.Getenv("PCEPLAB_SEED"); text != "" {
		var err error
		if options.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			t.Fatal(errors.Join(fmt.Errorf("PCEPLAB_SEED: %q is not a whole number", text), withdrawVerdict(t.Context(), options.Dir)))
		}
	}
	lab, err := Start(t.Context(), topology, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		lab.record.overrule(t.Failed())
		if err := lab.Close(); err != nil {
			t.Fatal(err)
		}
	})
	return lab
}

func readTopology(nameOrText string) (*topologies.Topology, error) {
	if strings.Contains(nameOrText, "\n") {
		return topologies.Parse("topology", []byte(nameOrText))
	}
	return topologies.Load(nameOrText)
}

// reserved holds the names of the folders that this process's tests are using.
var reserved sync.Map

// reserveFolder returns a results folder that is the caller's until the test ends.
func reserveFolder(t T) string {
	base := cmp.Or(folderName(t.Name()), "lab")
	for name, n := base, 2; ; name, n = fmt.Sprintf("%s-%d", base, n), n+1 {
		if _, taken := reserved.LoadOrStore(name, nil); !taken {
			t.Cleanup(func() { reserved.Delete(name) })
			return filepath.Join(guest.ResultsDir(), name)
		}
	}
}

var separators = regexp.MustCompile(`[^\pL\pN]+`)

func folderName(test string) string {
	const longest = 200 // bytes; file systems allow 255
	name := strings.Trim(separators.ReplaceAllString(strings.ToLower(test), "-"), "-")
	return strings.ToValidUTF8(name[:min(len(name), longest)], "")
}
