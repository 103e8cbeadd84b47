package kernel

import (
	"bytes"
	"debug/elf"
	"fmt"
	"hash/crc32"
	"path"
	"strings"
)

// wanted are the modules to load. One that is not found may be built in; the
// guest finds out by trying.
var wanted = []string{
	"virtio_pci", "virtio_console", "9pnet_virtio", "9p", "overlay", "unix", "af_packet", "ipv6",
	"veth", "dummy", "sch_netem", "mpls_router", "mpls_iptunnel", "mpls_gso",
}

// Recipe changes when a Kernel that was kept would lack a module.
func Recipe() string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(fmt.Append(nil, wanted))) }

// catalog maps a module's name to a function that reads its file.
type catalog map[string]func() ([]byte, error)

// moduleName returns the name of the module in a file such as net/sch-x.ko.xz.
func moduleName(file string) (name string, ok bool) {
	name, suffix, found := strings.Cut(path.Base(file), ".ko")
	ok = found && (suffix == "" || suffix == ".gz" || suffix == ".xz" || suffix == ".zst")
	return strings.ReplaceAll(name, "-", "_"), ok
}

// assemble makes a Kernel of an image and the wanted modules in the catalog.
func (c catalog) assemble(image []byte) (*Kernel, error) {
	name, err := release(image)
	if err != nil {
		return nil, err
	}
	modules, err := c.resolve(wanted, map[string]bool{})
	if err != nil {
		return nil, err
	}
	return &Kernel{Release: name, Image: fastest(image), Modules: modules}, nil
}

// resolve reads the named modules and their dependencies, in an order that loads.
func (c catalog) resolve(names []string, seen map[string]bool) ([]Module, error) {
	var modules []Module
	for _, name := range names {
		read := c[name]
		if read == nil || seen[name] {
			continue
		}
		seen[name] = true
		data, err := read()
		if err == nil {
			data, err = decompress(data)
		}
		var needs []string
		if err == nil {
			needs, err = dependencies(data)
		}
		if err != nil {
			return nil, fmt.Errorf("module %s: %w", name, err)
		}
		first, err := c.resolve(needs, seen)
		if err != nil {
			return nil, err
		}
		modules = append(append(modules, first...), Module{name, data})
	}
	return modules, nil
}

// dependencies reads the module's own list, because packages ship no modules.dep.
func dependencies(module []byte) ([]string, error) {
	f, err := elf.NewFile(bytes.NewReader(module))
	if err != nil {
		return nil, err
	}
	section := f.Section(".modinfo")
	if section == nil {
		return nil, nil
	}
	info, err := section.Data()
	if err != nil {
		return nil, err
	}
	for entry := range strings.SplitSeq(string(info), "\x00") {
		if list, ok := strings.CutPrefix(entry, "depends="); ok && list != "" {
			return strings.Split(strings.ReplaceAll(list, "-", "_"), ","), nil
		}
	}
	return nil, nil
}
