package rtnl

import (
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// From linux/seg6_local.h.
const (
	seg6LocalFlavors = 11 // SEG6_LOCAL_FLAVORS

	flavorOperation        = 1 // SEG6_LOCAL_FLV_OPERATION
	flavorBlockBits        = 2 // SEG6_LOCAL_FLV_LCBLOCK_BITS
	flavorNodeFunctionBits = 3 // SEG6_LOCAL_FLV_LCNODE_FN_BITS

	operationNextCSID = 4 // SEG6_LOCAL_FLV_OP_NEXT_CSID
)

// NextCSID gives End or End.X the NEXT-CSID flavor, which shifts the bits after the block
// and the SID's own out of the destination (RFC 9800, section 4.1).
func (e Encap) NextCSID(blockBits, ownBits uint8) Encap {
	flavors := e.attributes.AddRtAttr(seg6LocalFlavors|unix.NLA_F_NESTED, nil)
	flavors.AddRtAttr(flavorOperation, nl.Uint32Attr(1<<operationNextCSID))
	flavors.AddRtAttr(flavorBlockBits, nl.Uint8Attr(blockBits))
	flavors.AddRtAttr(flavorNodeFunctionBits, nl.Uint8Attr(ownBits))
	return e
}
