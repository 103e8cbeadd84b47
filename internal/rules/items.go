package rules

import (
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// item is what a report, an update, an initiation, a request and a reply have in common.
type item struct {
	in        pcep.MessageType
	dataplane te.Dataplane
	object    *pcep.LSP // nil if it has none
	*pcep.Attributes
	lists []pcep.SegmentList
}

// judgeItem applies the rules of the extensions that one item breaks by itself.
func (t turn) judgeItem(it item) {
	associations{t}.judge(it)
	multipath{t}.judge(it)
	if it.object != nil {
		policies{t}.judgeTLVs(it)
		bindings{t}.judge(it)
	}
}

// negotiated reports whether both Opens were seen, and have a capability.
func (s *session) negotiated(has func(*pcep.Open) bool) bool {
	pcc, pce := s.ends[pcep.PCC].open, s.ends[pcep.PCE].open
	return pcc != nil && pce != nil && has(pcc) && has(pce)
}

// hasTLV looks among the TLVs that the codec does not read.
func hasTLV(tlvs []pcep.TLV, typ uint16) bool {
	return slices.ContainsFunc(tlvs, func(t pcep.TLV) bool { return t.Type == typ })
}

// routesOf returns the EROs of an item: those of its forward lists, or else its only one.
func routesOf(ero pcep.Route, lists []pcep.SegmentList) (all []pcep.Route) {
	if lists == nil {
		return []pcep.Route{ero}
	}
	for i := range lists {
		if !lists[i].Reverse {
			all = append(all, lists[i].ERO)
		}
	}
	return all
}

// orZero returns what a pointer points to, or the zero value for nil.
func orZero[T any](p *T) (value T) {
	if p != nil {
		return *p
	}
	return value
}
