package qemu

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
)

func zeroPages(first, count uint64) (b []byte) {
	for page := range count {
		b = append(binary.BigEndian.AppendUint64(b, (first+page)<<12|0x22), 0)
	}
	return b
}

func fullPage(page uint64, ending []byte) []byte {
	header := binary.BigEndian.AppendUint64(nil, page<<12|0x28)
	return slices.Concat(header, make([]byte, pageSize-len(ending)), ending)
}

func TestDropZeroPages(t *testing.T) {
	first, last := fullPage(0, []byte("first")), fullPage(1<<20, []byte("last"))
	pause := []byte(sectionEnd + "\x00\x00\x00\x02" + "\x02\x00\x00\x00\x02")
	mimic := fullPage(500, zeroPages(101, 400))
	for name, tt := range map[string]struct{ stream, want []byte }{
		"a long run is cut": {
			slices.Concat(first, zeroPages(1, 1e5), last),
			slices.Concat(first, zeroPages(1, provenRun), last),
		},
		"a run spans sections": {
			slices.Concat(first, zeroPages(1, 3000), pause, zeroPages(3001, 3000), last),
			slices.Concat(first, zeroPages(1, provenRun), pause, last),
		},
		"a page that looks like the run after it is whole": {
			slices.Concat(mimic, zeroPages(501, 1e5), last),
			slices.Concat(mimic, zeroPages(501, provenRun-400), last),
		},
		"a short run stays":    {stream: slices.Concat(first, zeroPages(1, 100), last)},
		"another format stays": {stream: []byte("\x22\x00 and \x22\x00")},
	} {
		if tt.want == nil {
			tt.want = tt.stream
		}
		if got := dropZeroPages(slices.Clone(tt.stream)); !bytes.Equal(got, tt.want) {
			t.Errorf("%s: got %d bytes, want %d", name, len(got), len(tt.want))
		}
	}
}
