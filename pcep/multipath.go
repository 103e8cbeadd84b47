package pcep

import (
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// SegmentList is one of an LSP's several paths: a PATH-ATTRIB object with its
// routes (draft-ietf-pce-multipath-14, sections 4.1 and 6).
type SegmentList struct {
	ID      te.PathID
	Weight  uint32 // its share of the flows; 1 if the TLV is absent
	State   LSPState
	Reverse bool // it leads from the tail to the head, and is only for information
	Backup  bool // it carries traffic only after another has failed
	ERO     Route
	Unknown []TLV

	// In a report, the list's actual path and its own measurements (draft-gandhi-pce-pm, section 9.2).
	RRO      Route
	Measured pm.Report
}

// MultipathCapability is the MULTIPATH-CAP TLV (draft-ietf-pce-multipath-14, section 5.1.1).
type MultipathCapability struct {
	Paths    uint16 // the most paths of one LSP; 255 means no limit
	Weight   bool   // W
	Backup   bool   // B
	Opposite bool   // O
}
