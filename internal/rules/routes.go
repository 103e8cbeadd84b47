package rules

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	typeNotOffered   = must("rfc8408/5/peer-types", "A speaker uses only the path setup types that the peer lists.")
	typeNotAnnounced = should("rfc8408/3/own-types", "A speaker lists each path setup type that it uses.")
	routeType        = must("rfc8408/5/route-type", "The path setup type of an RP or SRP object is that of its route.")

	srSubobjects = must("rfc8664/5.2.1/subobjects", "An SR route has only SR subobjects, of one kind, whose flags, NAI type and length agree.")
	srDepth      = must("rfc8664/5.1/msd", "A PCE sends no more SIDs than the PCC's MSD.")
	naiAlone     = must("rfc8664/5.1/nai-without-sid", "A PCE leaves out a SID only if the PCC has announced the N flag.")

	srv6Announced  = must("rfc9603/5.2.1/capability", "SRv6 is used only if both Opens announce it.")
	srv6Subobjects = must("rfc9603/5.2.1/subobjects", "An SRv6 route has only SRv6 subobjects, whose flags, NAI type and length agree.")
	srv6NAIAlone   = should("rfc9603/4.1.1/nai-without-sid", "A PCE leaves out an SRv6 SID only if the PCC has announced the N flag.")
	srv6Depth      = must("rfc9603/5.1/msd", "A PCE sends no more SRv6 SIDs than the PCC's MSD.")
)

// routes holds the rules about the form of a route and its path setup type.
type routes struct{ turn }

// judgeAnnounced takes a path setup type that the sender has chosen itself.
func (r routes) judgeAnnounced(plane te.Dataplane) {
	whose, lacks := r.eitherLacks(func(open *pcep.Open) bool { return open.Supports(plane) })
	switch {
	case !lacks:
	case plane == te.SRv6:
		r.blame(srv6Announced, "%s Open does not list SRv6", whose)
	case r.peer.extras.listsTypes && !r.peer.open.Supports(plane):
		r.blame(typeNotOffered, "the peer's Open does not list %v", plane)
	case r.own.open != nil && !r.own.open.Supports(plane):
		r.blame(typeNotAnnounced, "its own Open does not list %v", plane)
	}
}

// judgeType reports whether a route is of the path setup type that is stated for it.
func (r routes) judgeType(route pcep.Route, stated te.Dataplane) bool {
	agrees := route.Empty() || route.Dataplane() == stated
	r.check(!agrees, routeType, "the route is one of %v, and the path setup type is that of %v", route.Dataplane(), stated)
	return agrees
}

// subobjects returns the bytes of each hop.
func subobjects(route pcep.Route) (all [][]byte) {
	data, _ := anyCodec.Append(nil, &pcep.PCUpd{Updates: []pcep.Update{{ERO: route}}})
	frame, _ := pcep.ParseFrame(data) // a route too long for this message then has no hops
	for _, o := range frame.Objects {
		for b := o.Body; o.Class == pcep.ClassERO && len(b) > 0; b = b[b[1]:] {
			all = append(all, b[:b[1]])
		}
	}
	return all
}

// anyCodec is for what no code point changes.
var anyCodec = pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)

// The S flag of each kind of segment.
const (
	srNoSID   = 0x4
	srv6NoSID = 0x1
)

// judgeForm reports whether an ERO or an RRO is well-formed.
func (r routes) judgeForm(route pcep.Route) bool {
	_, err := route.Segments()
	p, faulty := errors.AsType[*pcep.DecodeError](err)
	if !faulty {
		return true
	}
	rule := [...]*Rule{te.MPLSTE: objectForm, te.SRMPLS: srSubobjects, te.SRv6: srv6Subobjects}[route.Dataplane()]
	switch p.Code {
	case pcep.ErrUnsupportedParameter, pcep.ErrUnsupportedNAI: // valid, or defined elsewhere
		return true
	case pcep.ErrMixedERO, pcep.ErrMixedRRO:
		rule = srSubobjects
	case pcep.ErrMixedSRv6ERO, pcep.ErrMixedSRv6RRO:
		rule = srv6Subobjects
	}
	r.blame(rule, "%s", p.Rule)
	return false
}

// judgeGiven takes a route from the PCE, and reports whether the PCC could accept it.
func (r routes) judgeGiven(ero pcep.Route, stated te.Dataplane) bool {
	typed := r.judgeType(ero, stated)
	if !r.judgeForm(ero) {
		return false
	}
	pcc, hops := r.peer.open, subobjects(ero)
	rule, msd := srDepth, uint8(0)
	switch {
	case pcc == nil || ero.Dataplane() == te.MPLSTE || len(hops) == 0:
	case ero.Dataplane() == te.SRv6:
		rule, msd = srv6Depth, pcc.SRv6MSD
		lacksSID := func(hop []byte) bool { return len(hop) > 3 && hop[3]&srv6NoSID != 0 }
		r.check(slices.ContainsFunc(hops, lacksSID) && !r.peer.extras.resolvesSRv6NAI, srv6NAIAlone, "a subobject has an NAI and no SID")
	default:
		msd = pcc.MSD
		r.check(hops[0][3]&srNoSID != 0 && !r.peer.extras.resolvesNAI, naiAlone, "a subobject has an NAI and no SID")
	}
	tooDeep := msd != 0 && len(hops) > int(msd)
	r.check(tooDeep, rule, "the route has %d SIDs, and the PCC's MSD is %d", len(hops), msd)
	return typed && !tooDeep
}
