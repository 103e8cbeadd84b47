package kernel

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pceplab/pceplab/emulator/guest/internal/child"
)

// metapackages name a distribution's current kernel, best first: Debian 12's
// 6.12, whose netem takes a seed, then Debian's and Ubuntu's defaults. Cloud
// kernels would not do, for they lack 9p.
var metapackages = []string{"linux-image-6.12-amd64", "linux-image-amd64", "linux-image-generic"}

// kernelPart matches a dependency that holds an image or modules, in apt-cache's output.
var kernelPart = regexp.MustCompile(`(?m)^\s*\|?Depends: (linux-(?:image|binary|modules)-\S+)$`)

// CanDownload reports whether this machine has apt.
func CanDownload() bool {
	_, err := exec.LookPath("apt-get")
	return err == nil
}

// Download fetches the distribution's kernel with apt, which checks its
// signature, and installs nothing. It makes and removes the directory scratch.
func Download(ctx context.Context, scratch string, step func(string)) (*Kernel, error) {
	if !CanDownload() {
		return nil, errors.New("there is no apt-get to download one with")
	}
	if err := errors.Join(os.RemoveAll(scratch), os.MkdirAll(scratch, 0o755)); err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	a := apt{dir: scratch, step: step}
	k, err := a.download(ctx)
	if err == nil || ctx.Err() != nil {
		return k, err
	}
	// The host's package lists may be missing or stale, or the download broke.
	if refreshErr := a.refresh(ctx); refreshErr != nil {
		return nil, errors.Join(err, refreshErr)
	}
	return a.download(ctx)
}

type apt struct {
	dir     string
	options []string
	step    func(string)
}

func (a *apt) run(ctx context.Context, program string, args ...string) (string, error) {
	var out bytes.Buffer
	err := child.Run(ctx, a.dir, &out, program, slices.Concat(a.options, args)...)
	return out.String(), err
}

// refresh switches to fresh package lists of its own, leaving the host's and its hooks alone.
func (a *apt) refresh(ctx context.Context) error {
	a.step("fetching the package lists")
	lists, config := filepath.Join(a.dir, "lists"), filepath.Join(a.dir, "apt.conf")
	if err := os.MkdirAll(filepath.Join(lists, "partial"), 0o755); err != nil {
		return err
	}
	const noHooks = "#clear APT::Update::Pre-Invoke;\n#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n"
	if err := os.WriteFile(config, []byte(noHooks), 0o644); err != nil {
		return err
	}
	a.options = []string{"-c", config, "-o", "Dir::State::Lists=" + lists, "-o", "Dir::Cache=" + a.dir}
	_, err := a.run(ctx, "apt-get", "-q", "update")
	return err
}

func (a *apt) download(ctx context.Context) (*Kernel, error) {
	a.step("looking for the distribution's kernel")
	packages, err := a.choose(ctx)
	if err != nil {
		return nil, err
	}
	a.step("downloading " + packages[0])
	if _, err := a.run(ctx, "apt-get", append([]string{"-q", "download"}, packages...)...); err != nil {
		return nil, err
	}
	a.step("unpacking " + packages[0])
	return unpack(ctx, a.dir)
}

// choose lists the packages of the best kernel on offer.
func (a *apt) choose(ctx context.Context) ([]string, error) {
	for _, meta := range metapackages {
		packages := []string{meta}
		for i := 0; i < len(packages); i++ {
			// An unknown package is an error, and has no dependencies to follow.
			out, _ := a.run(ctx, "apt-cache", "depends", "--important", packages[i])
			for _, match := range kernelPart.FindAllStringSubmatch(out, -1) {
				if !slices.Contains(packages, match[1]) {
					packages = append(packages, match[1])
				}
			}
		}
		if len(packages) > 1 {
			return packages[1:], nil
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("apt knows none of %s", strings.Join(metapackages, ", "))
}
