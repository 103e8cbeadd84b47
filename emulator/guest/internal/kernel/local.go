package kernel

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// Load reads a kernel image and finds its modules: in a lib/modules beside the
// image or beside its directory, in the host's, or loose in the image's directory.
func Load(path string) (*Kernel, error) {
	image, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	name, err := release(image)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	dir := filepath.Dir(path)
	modules := catalog{}
	entries, _ := os.ReadDir(dir) // Modules need not be here.
	for _, entry := range entries {
		modules.addFile(filepath.Join(dir, entry.Name()))
	}
	for _, root := range []string{dir, dir + "/..", "/"} {
		for _, tree := range []string{"modules", "lib/modules", "usr/lib/modules"} {
			modules.addTree(filepath.Join(root, tree, name))
		}
	}
	k, err := modules.assemble(image)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return k, nil
}

// addFile adds the module at path, unless one of its name was found before.
func (c catalog) addFile(path string) {
	if name, ok := moduleName(path); ok && c[name] == nil {
		c[name] = func() ([]byte, error) { return os.ReadFile(path) }
	}
}

// addTree adds the modules that can be found under dir.
func (c catalog) addTree(dir string) {
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, _ error) error {
		c.addFile(filepath.Join(dir, path))
		return nil
	})
}

// Running loads the image of the kernel that the host runs.
func Running() (*Kernel, error) {
	var host unix.Utsname
	if err := unix.Uname(&host); err != nil {
		return nil, err
	}
	name := unix.ByteSliceToString(host.Release[:])
	for _, path := range []string{"/boot/vmlinuz-" + name, "/lib/modules/" + name + "/vmlinuz"} {
		if k, err := Load(path); !errors.Is(err, fs.ErrNotExist) {
			return k, err
		}
	}
	return nil, fmt.Errorf("there is no /boot/vmlinuz-%s", name)
}
