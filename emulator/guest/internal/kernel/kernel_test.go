package kernel

import (
	"bytes"
	"compress/gzip"
	"debug/elf"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const testRelease = "6.0.0-test"

// bzImage is the least header that names a release, by the kernel's boot protocol.
func bzImage() []byte {
	image := make([]byte, 0x300)
	copy(image[0x202:], "HdrS")
	binary.LittleEndian.PutUint16(image[0x20e:], 0x100)
	return append(image, testRelease+" (builder) #1\x00"...)
}

// module is an ELF file with only a .modinfo section, which doubles as the table of section names.
func module(depends string) []byte {
	info := "\x00.modinfo\x00depends=" + depends + "\x00"
	header := elf.Header64{Version: 1, Shoff: 64, Shentsize: 64, Shnum: 2, Shstrndx: 1}
	copy(header.Ident[:], elf.ELFMAG+"\x02\x01\x01")
	sections := []elf.Section64{{}, {Name: 1, Type: uint32(elf.SHT_STRTAB), Off: 3 * 64, Size: uint64(len(info))}}
	b, _ := binary.Append(nil, binary.LittleEndian, header)
	b, _ = binary.Append(b, binary.LittleEndian, sections)
	return append(b, info...)
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(data)
	_ = w.Close()
	return b.Bytes()
}

// tree is a kernel as a package lays it out.
func tree() map[string][]byte {
	const modules = "lib/modules/" + testRelease + "/kernel/"
	return map[string][]byte{
		"boot/vmlinuz-" + testRelease:    bzImage(),
		modules + "net/mpls_router.ko":   module("ip-tunnel"),
		modules + "net/ip-tunnel.ko.gz":  gzipped(module("")),
		modules + "net/mpls_iptunnel.ko": module("mpls_router,ip-tunnel"),
		modules + "fs/unwanted.ko":       []byte("never read"),
	}
}

func writeFiles(t *testing.T, files map[string][]byte) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name, data := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, data, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func expectTree(t *testing.T, k *Kernel, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, m := range k.Modules {
		names = append(names, m.Name)
	}
	if want := []string{"ip_tunnel", "mpls_router", "mpls_iptunnel"}; k.Release != testRelease || !slices.Equal(names, want) {
		t.Errorf("got %s with %q, want %s with %q", k.Release, names, testRelease, want)
	}
}

func TestLoadOrdersModules(t *testing.T) {
	k, err := Load(writeFiles(t, tree()) + "/boot/vmlinuz-" + testRelease)
	expectTree(t, k, err)
}

func TestLoadNamesWhatIsWrong(t *testing.T) {
	for want, files := range map[string]map[string][]byte{
		"neither an x86 bzImage":    {"image": []byte("#!/bin/sh\n")},
		"does not name its release": {"image": bzImage()[:headerEnd]},
		"module veth":               {"image": bzImage(), "veth.ko.gz": gzipped(module(""))[:20]},
	} {
		if _, err := Load(writeFiles(t, files) + "/image"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
