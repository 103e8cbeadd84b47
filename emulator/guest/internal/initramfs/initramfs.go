// Package initramfs packs the running program as a guest's first file system.
package initramfs

import (
	"bytes"
	"debug/elf"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
)

// LibraryDir holds the program's shared libraries. The init needs it as LD_LIBRARY_PATH.
const LibraryDir = "/libraries"

// File is a regular file at an absolute path.
type File struct {
	Path string
	Data []byte
}

// Self returns this program as /init, with its loader and libraries if it has any.
func Self() ([]File, error) {
	program, err := os.ReadFile("/proc/self/exe")
	if err != nil {
		return nil, err
	}
	files := []File{{"/init", program}}
	loader, err := interpreter(program)
	if err != nil || loader == "" {
		return files, err
	}
	data, err := os.ReadFile(loader)
	if err != nil {
		return nil, err
	}
	files = append(files, File{loader, data})
	libraries, err := Libraries()
	if err != nil {
		return nil, err
	}
	for _, library := range libraries {
		data, err := os.ReadFile(library)
		if err != nil {
			return nil, err
		}
		files = append(files, File{path.Join(LibraryDir, soname(library, data)), data})
	}
	return files, nil
}

func interpreter(program []byte) (string, error) {
	f, err := elf.NewFile(bytes.NewReader(program))
	if err != nil {
		return "", err
	}
	for _, p := range f.Progs {
		if p.Type == elf.PT_INTERP {
			name, err := io.ReadAll(p.Open())
			return strings.TrimRight(string(name), "\x00"), err
		}
	}
	return "", nil
}

// soname is the name by which the loader looks for a library.
func soname(file string, data []byte) string {
	if f, err := elf.NewFile(bytes.NewReader(data)); err == nil {
		if names, _ := f.DynString(elf.DT_SONAME); len(names) > 0 {
			return names[0]
		}
	}
	return path.Base(file)
}

// Libraries lists the shared libraries that this process has mapped.
func Libraries() ([]string, error) {
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		return nil, err
	}
	self, err := os.Readlink("/proc/self/exe")
	if err != nil {
		return nil, err
	}
	var libraries []string
	for line := range strings.Lines(string(maps)) {
		fields, file, ok := strings.Cut(strings.TrimSuffix(line, "\n"), " /")
		file = "/" + file
		if ok && strings.Contains(fields, " r-x") && file != self {
			// A library that was upgraded since this process began is marked so.
			libraries = append(libraries, strings.TrimSuffix(file, " (deleted)"))
		}
	}
	slices.Sort(libraries)
	return slices.Compact(libraries), nil
}

// Pack makes a cpio archive in the "newc" format of the kernel's
// Documentation/driver-api/early-userspace/buffer-format.rst.
func Pack(files []File) []byte {
	const directory, regular = 0o040755, 0o100755
	var archive []byte
	made := map[string]bool{"/": true}
	var mkdir func(dir string)
	mkdir = func(dir string) {
		if !made[dir] {
			made[dir] = true
			mkdir(path.Dir(dir))
			archive = appendEntry(archive, dir[1:], directory, nil)
		}
	}
	for _, f := range files {
		mkdir(path.Dir(f.Path))
		archive = appendEntry(archive, f.Path[1:], regular, f.Data)
	}
	return appendEntry(archive, "TRAILER!!!", 0, nil)
}

func appendEntry(b []byte, name string, mode int, data []byte) []byte {
	b = append(b, "070701"...)
	// Inode, mode, user, group, links, time, size, four device numbers, name size, checksum.
	for _, field := range []int{0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0} {
		b = fmt.Appendf(b, "%08x", field)
	}
	b = pad(append(b, name+"\x00"...))
	return pad(append(b, data...))
}

func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }
