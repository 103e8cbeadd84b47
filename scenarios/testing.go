package scenarios

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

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
func Up(t T, topology string) *Lab {
	t.Helper()
	loaded, err := readTopology(topology)
	if err != nil {
		t.Fatal(err)
	}
	return UpWith(t, loaded, Options{})
}

// UpWith is like [Up], for a topology that is loaded and with options of the test's own.
func UpWith(t T, topology *topologies.Topology, options Options) *Lab {
	t.Helper()
	options.Name = cmp.Or(options.Name, t.Name())
	options.Dir = cmp.Or(options.Dir, filepath.Join(guest.ResultsDir(), folderName(t.Name())))
	if text := os.Getenv("PCEPLAB_SEED"); text != "" {
		var err error
		if options.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			t.Fatal(fmt.Sprintf("PCEPLAB_SEED: %q is not a whole number", text))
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

var separators = regexp.MustCompile(`[^\pL\pN]+`)

func folderName(test string) string {
	const longest = 200 // bytes; file systems allow 255
	name := strings.Trim(separators.ReplaceAllString(strings.ToLower(test), "-"), "-")
	return strings.ToValidUTF8(name[:min(len(name), longest)], "")
}
