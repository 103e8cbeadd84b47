// Package csid is the arithmetic of compressed SRv6 SIDs with the NEXT-CSID flavor, known as
// uSIDs, in the format that every implementation has (RFC 9800, section 4.1).
package csid

import (
	"encoding/binary"
	"net/netip"
)

// The lengths of the format, in bits.
const (
	BlockBits   = 32
	Bits        = 16
	LocatorBits = BlockBits + Bits
)

// PerContainer is the number of CSIDs that one SID has room for.
const PerContainer = (128 - BlockBits) / Bits

// ID is one compressed SID. 0 ends a container (RFC 9800, section 5).
type ID uint16

// FirstLocal divides the CSIDs as routers do. Those below it name nodes, and the
// others mean something only at one node (RFC 9800, sections 5.1 and 5.2).
const FirstLocal ID = 0xe000

// Container is a SID, taken apart.
type Container struct {
	Block [BlockBits / 8]byte
	IDs   [PerContainer]ID
}

// Split takes an IPv6 address apart.
func Split(sid netip.Addr) (c Container) {
	octets := sid.As16()
	rest := octets[copy(c.Block[:], octets[:]):]
	for i := range c.IDs {
		c.IDs[i] = ID(binary.BigEndian.Uint16(rest[2*i:]))
	}
	return c
}

// Addr puts the SID together.
func (c Container) Addr() netip.Addr {
	octets := append(make([]byte, 0, 16), c.Block[:]...)
	for _, id := range c.IDs {
		octets = binary.BigEndian.AppendUint16(octets, uint16(id))
	}
	return netip.AddrFrom16([16]byte(octets))
}

// Used returns the CSIDs up to the last that is not 0.
func (c Container) Used() []ID {
	used := c.IDs[:]
	for len(used) > 0 && used[len(used)-1] == 0 {
		used = used[:len(used)-1]
	}
	return used
}

// With returns the SID that has c's block and at most PerContainer other CSIDs.
func (c Container) With(ids ...ID) netip.Addr {
	other := Container{Block: c.Block}
	copy(other.IDs[:], ids)
	return other.Addr()
}

// IsLocator reports whether a locator is a block and the CSID of a node.
func IsLocator(locator netip.Prefix) bool {
	if locator.Bits() != LocatorBits {
		return false
	}
	id := Split(locator.Addr()).IDs[0]
	return id != 0 && id < FirstLocal
}
