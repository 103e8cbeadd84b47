package qemu

import (
	"bytes"
	"encoding/binary"
)

// A page of zeros in a migration stream, as QEMU's migration/ram.c writes it: the
// page's offset with RAM_SAVE_FLAG_ZERO and RAM_SAVE_FLAG_CONTINUE, then a zero byte.
const (
	zeroRecordSize = 9
	zeroRecordEnd  = "\x22\x00"
	pageSize       = 4096

	// A run goes on after RAM_SAVE_FLAG_EOS, a section's footer and the next one's header.
	sectionEnd       = "\x00\x00\x00\x00\x00\x00\x00\x10\x7e"
	sectionBreakSize = 18

	// provenRun records are longer than a page, so what follows them is no page's content.
	provenRun = 2 * pageSize / zeroRecordSize
)

// dropZeroPages cuts long runs of zero pages short, in place. A new machine's
// memory is zero anyway, and QEMU would touch every such page to make sure,
// which is most of the time and memory that a restore takes.
//
// The machine must have been stopped, so that no page comes twice. A stream
// in another format has no such runs, and stays as it is.
func dropZeroPages(stream []byte) []byte {
	kept, run := stream[:0], 0
	for {
		before, _, found := bytes.Cut(stream, []byte(zeroRecordEnd))
		if !found {
			return append(kept, stream...)
		}
		end := len(before) + len(zeroRecordEnd)
		keep := end - zeroRecordSize
		if run < provenRun || keep != sectionBreakSize || !bytes.HasPrefix(stream, []byte(sectionEnd)) {
			keep, run = end, 1
		}
		for ; end >= zeroRecordSize && continuesRun(stream[end-zeroRecordSize:]); run++ {
			end += zeroRecordSize
			if run < provenRun {
				keep = end
			}
		}
		kept, stream = append(kept, stream[:keep]...), stream[end:]
	}
}

// continuesRun reports whether the zero record that b begins with is followed by the next page's.
func continuesRun(b []byte) bool {
	return len(b) >= 2*zeroRecordSize && b[2*zeroRecordSize-1] == 0 &&
		binary.BigEndian.Uint64(b[zeroRecordSize:]) == binary.BigEndian.Uint64(b)+pageSize
}
