package history

import (
	"encoding/binary"
	"slices"
	"sync"
)

// captureWindow is how many bytes of packets are kept at least. A page has them
// all decoded on each visit, which in the guest takes the probes' processor.
const captureWindow = 96 << 10

// Capture keeps the latest packets of a little-endian pcapng file with one
// interface, as it is written. The zero value is ready, and safe for concurrent use.
type Capture struct {
	mu     sync.Mutex
	data   []byte // only ever appended to or replaced, so readers may keep it
	header int    // the end of the blocks that precede the first packet
	newer  int    // the start of the newer half
	whole  int    // the end of the last whole block
}

// Write takes the file in pieces of any size, and never fails.
func (c *Capture) Write(b []byte) (int, error) {
	const shortestBlock, packetBlock = 12, 6
	c.mu.Lock()
	defer c.mu.Unlock()
	c.data = append(c.data, b...)
	for rest := c.data[c.whole:]; len(rest) >= shortestBlock; rest = c.data[c.whole:] {
		kind, size := binary.LittleEndian.Uint32(rest), max(shortestBlock, int(binary.LittleEndian.Uint32(rest[4:])))
		if size > len(rest) {
			break
		}
		c.whole += size
		if kind != packetBlock && c.whole-size == c.header {
			c.header, c.newer = c.whole, c.whole
		}
		if c.whole-c.newer >= captureWindow {
			c.data = slices.Concat(c.data[:c.header], c.data[c.newer:])
			c.whole -= c.newer - c.header
			c.newer = c.whole
		}
	}
	return len(b), nil
}

// Bytes returns a valid file, which the caller must not change.
func (c *Capture) Bytes() []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.data[:c.whole:c.whole]
}
