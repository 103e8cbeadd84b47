// Package kernel finds a Linux kernel for the guest, with the modules that a lab needs.
package kernel

import (
	"bytes"
	"compress/gzip"
	"debug/elf"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// Kernel is all that a guest boots from.
type Kernel struct {
	Release string
	Image   []byte   // a bzImage, or an ELF file with a PVH entry point
	Modules []Module // each after those that it depends on
}

// Module is an uncompressed kernel module.
type Module struct {
	Name string
	Data []byte
}

// Offsets in a bzImage, from the kernel's Documentation/arch/x86/boot.rst.
const (
	offsetSetupSectors  = 0x1f1
	offsetMagic         = 0x202
	offsetVersion       = 0x20e
	offsetPayload       = 0x248
	offsetPayloadLength = 0x24c
	headerEnd           = 0x250
	sectorSize          = 512
)

func isBzImage(image []byte) bool {
	return len(image) >= headerEnd && bytes.HasPrefix(image[offsetMagic:], []byte("HdrS"))
}

// release reads what `uname -r` would print.
func release(image []byte) (string, error) {
	var text []byte
	switch {
	case isBzImage(image):
		text = image[min(len(image), sectorSize+int(binary.LittleEndian.Uint16(image[offsetVersion:]))):]
	case hasPVHEntry(image):
		_, text, _ = bytes.Cut(image, []byte("Linux version "))
	default:
		return "", errors.New("neither an x86 bzImage nor a vmlinux built with CONFIG_PVH")
	}
	end := bytes.IndexAny(text, " \x00")
	if end <= 0 {
		return "", errors.New("the image does not name its release")
	}
	return string(text[:end]), nil
}

// fastest returns the vmlinux inside a bzImage if QEMU can start it directly,
// which spares the guest from decompressing it under emulation. Any other image
// boots as it is.
func fastest(image []byte) []byte {
	if !isBzImage(image) {
		return image
	}
	start := (int(image[offsetSetupSectors])+1)*sectorSize + int(binary.LittleEndian.Uint32(image[offsetPayload:]))
	end := start + int(binary.LittleEndian.Uint32(image[offsetPayloadLength:]))
	if end > len(image) || end-start < 4 {
		return image
	}
	payload := image[start:end]
	if !bytes.HasPrefix(payload, gzipMagic) {
		payload = payload[:len(payload)-4] // The build appends the size, which only gzip has itself.
	}
	if vmlinux, err := decompress(payload); err == nil && hasPVHEntry(vmlinux) {
		return vmlinux
	}
	return image
}

func hasPVHEntry(image []byte) bool {
	// The type and name of the note XEN_ELFNOTE_PHYS32_ENTRY.
	const note = "\x12\x00\x00\x00Xen\x00"
	f, err := elf.NewFile(bytes.NewReader(image))
	if err != nil {
		return false
	}
	for _, p := range f.Progs {
		if p.Type == elf.PT_NOTE {
			if notes, err := io.ReadAll(p.Open()); err == nil && bytes.Contains(notes, []byte(note)) {
				return true
			}
		}
	}
	return false
}

var (
	gzipMagic = []byte("\x1f\x8b")
	xzMagic   = []byte("\xfd7zXZ\x00")
	zstdMagic = []byte("\x28\xb5\x2f\xfd")
)

// decompress undoes gzip, xz or zstd, and returns anything else as it is.
func decompress(data []byte) ([]byte, error) {
	var r io.Reader
	var err error
	switch {
	case bytes.HasPrefix(data, gzipMagic):
		r, err = gzip.NewReader(bytes.NewReader(data))
	case bytes.HasPrefix(data, xzMagic):
		r, err = xz.NewReader(bytes.NewReader(data))
	case bytes.HasPrefix(data, zstdMagic):
		decoder, err := zstd.NewReader(nil)
		if err != nil {
			return nil, err
		}
		defer decoder.Close()
		return decoder.DecodeAll(data, nil)
	default:
		return data, nil
	}
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}
