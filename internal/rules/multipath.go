package rules

import (
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	multipathAnnounced = must("draft-multipath/5.1.1/capability", "PATH-ATTRIB is sent only if both Opens have MULTIPATH-CAP.")
	multipathFlags     = should("draft-multipath/5.1.1/flags", "Weights and backup paths are sent only to a peer that announces them.")
	multipathZero      = must("draft-multipath/5.1.1/number-reserved", "The number of paths in MULTIPATH-CAP is not 0.")
	tooManyPaths       = must("draft-multipath/5.1.1/paths", "A PCE gives no more forward paths than the PCC announces.")
	sharedPathID       = must("draft-multipath/5.2/path-id", "No two paths of an LSP have the same Path ID, unless it is 0.")
)

// multipathTLV is MULTIPATH-CAP, which in an LSP object overrides that of the Open.
const multipathTLV = 60

// multipath holds the rules of draft-ietf-pce-multipath-14.
type multipath struct{ turn }

func (m multipath) judge(it item) {
	const unlimited = 255
	if it.lists == nil {
		return
	}
	seen, forward := map[te.PathID]bool{}, 0
	for i := range it.lists {
		list := &it.lists[i]
		m.check(list.ID != 0 && seen[list.ID], sharedPathID, "two paths have Path ID %d", list.ID)
		seen[list.ID] = true
		if !list.Reverse {
			forward++
		}
	}
	whose, lacks := m.eitherLacks(func(open *pcep.Open) bool { return open.Multipath != nil })
	m.check(lacks, multipathAnnounced, "%s Open lacks it", whose)
	if lacks || m.peer.open == nil || m.mayOverride(it.object) {
		return
	}
	has := m.peer.open.Multipath
	m.check(m.from == pcep.PCE && has.Paths != 0 && has.Paths != unlimited && forward > int(has.Paths), tooManyPaths,
		"it gives %d, and the PCC takes %d", forward, has.Paths)
	m.check(!has.Weight && slices.ContainsFunc(it.lists, func(list pcep.SegmentList) bool { return list.Weight != 1 }), multipathFlags,
		"the peer's Open lacks the W flag")
	m.check(!has.Backup && slices.ContainsFunc(it.lists, func(list pcep.SegmentList) bool { return list.Backup }), multipathFlags,
		"the peer's Open lacks the B flag")
}

// mayOverride reports whether the PCC may have given an LSP a capability of its own.
func (m multipath) mayOverride(object *pcep.LSP) bool {
	return m.from == pcep.PCE && (m.overridesMultipath || !m.peer.complete) || object != nil && hasTLV(object.Unknown, multipathTLV)
}
