package kernel

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/pceplab/pceplab/emulator/guest/internal/child"
)

// hardware matches the drivers of real devices, which are most of a package and never needed.
var hardware = regexp.MustCompile(`/kernel/(sound/|drivers/[^/]+/[^/]+/)`)

// contents is what the guest may need from a kernel's packages.
type contents struct {
	image   []byte
	modules catalog
}

// unpack reads the Debian packages in dir into memory.
func unpack(ctx context.Context, dir string) (*Kernel, error) {
	debs, err := fs.Glob(os.DirFS(dir), "*.deb")
	if err != nil {
		return nil, err
	}
	c := contents{modules: catalog{}}
	for _, deb := range debs {
		// dpkg-deb comes with apt, and knows the compression that its distribution uses.
		r, w := io.Pipe()
		var both errgroup.Group
		both.Go(func() error {
			defer w.Close()
			return child.Run(ctx, dir, w, "dpkg-deb", "--fsys-tarfile", deb)
		})
		readErr := c.read(r)
		_, _ = io.Copy(io.Discard, r)
		if err := errors.Join(both.Wait(), readErr); err != nil {
			return nil, fmt.Errorf("unpack %s: %w", deb, err)
		}
	}
	if c.image == nil {
		return nil, fmt.Errorf("no vmlinuz in %s", strings.Join(debs, ", "))
	}
	return c.modules.assemble(c.image)
}

func (c *contents) read(r io.Reader) error {
	archive := tar.NewReader(r)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		name, isModule := moduleName(header.Name)
		isImage := strings.HasPrefix(path.Base(header.Name), "vmlinuz")
		if header.Typeflag != tar.TypeReg || (!isModule && !isImage) || hardware.MatchString(header.Name) {
			continue
		}
		data, err := io.ReadAll(archive)
		if err != nil {
			return err
		}
		if isImage {
			c.image = data
		} else {
			c.modules[name] = func() ([]byte, error) { return data, nil }
		}
	}
}
