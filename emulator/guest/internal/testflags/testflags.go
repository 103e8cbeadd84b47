// Package testflags adapts the flags of go test and Ginkgo to the guest, where
// time is not the host's and the host's files are read-only.
package testflags

import (
	"errors"
	"flag"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

var timeouts = []string{"test.timeout", "ginkgo.timeout"}

// outputs are the flags that name a file to write.
var outputs = []string{
	"test.coverprofile", "test.cpuprofile", "test.memprofile", "test.blockprofile", "test.mutexprofile", "test.trace",
	"ginkgo.json-report", "ginkgo.gojson-report", "ginkgo.junit-report", "ginkgo.teamcity-report",
}

func get(flags *flag.FlagSet, name string) string {
	if f := flags.Lookup(name); f != nil {
		return f.Value.String()
	}
	return ""
}

// Listing reports whether the tests are only to be listed, which needs no lab.
func Listing(flags *flag.FlagSet) bool { return get(flags, "test.list") != "" }

// Parallel reports whether this is one of the processes of `ginkgo -p`, which talk to a server on the host.
func Parallel(flags *flag.FlagSet) bool {
	total, _ := strconv.Atoi(get(flags, "ginkgo.parallel.total"))
	return total > 1
}

// Timeout is the shortest timeout that is set, or 0.
func Timeout(flags *flag.FlagSet) time.Duration {
	var shortest time.Duration
	for _, name := range timeouts {
		if d, _ := time.ParseDuration(get(flags, name)); d > 0 && (shortest == 0 || d < shortest) {
			shortest = d
		}
	}
	return shortest
}

// destinations maps each output flag that is set to its file.
func destinations(flags *flag.FlagSet) map[string]string {
	paths := map[string]string{}
	for _, name := range outputs {
		path := get(flags, name)
		if path == "" {
			continue
		}
		if strings.HasPrefix(name, "test.") && !filepath.IsAbs(path) {
			path = filepath.Join(get(flags, "test.outputdir"), path)
		}
		paths[name] = path
	}
	return paths
}

// OutputDirs lists the directories of the files that the flags ask for.
func OutputDirs(flags *flag.FlagSet) []string {
	var dirs []string
	for _, path := range destinations(flags) {
		dirs = append(dirs, filepath.Dir(path))
	}
	return dirs
}

// Creator makes a file on the host.
type Creator func(path string) (io.WriteCloser, error)

// Redirect turns the timeouts off and points every output into dir. After the
// tests, deliver copies what they wrote to where it was asked for.
func Redirect(flags *flag.FlagSet, dir string) (deliver func(Creator) error, err error) {
	// Without its log of opened files, go test does not cache the result.
	values := map[string]string{"test.testlogfile": "", "test.gocoverdir": dir}
	for _, name := range timeouts {
		values[name] = "0"
	}
	paths := destinations(flags)
	for name := range paths {
		values[name] = filepath.Join(dir, name)
	}
	for name, value := range values {
		if get(flags, name) != "" {
			err = errors.Join(err, flags.Set(name, value))
		}
	}
	return func(create Creator) error {
		var err error
		for name, path := range paths {
			err = errors.Join(err, copyOut(values[name], path, create))
		}
		return err
	}, err
}

func copyOut(from, to string, create Creator) error {
	data, err := os.ReadFile(from)
	if errors.Is(err, fs.ErrNotExist) {
		return nil // The tests ended before they wrote it.
	}
	if err != nil {
		return err
	}
	w, err := create(to)
	if err != nil {
		return err
	}
	_, err = w.Write(data)
	return errors.Join(err, w.Close())
}
