package pce

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/internal/srpolicy"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// description is what a PCInitiate or a PCUpd says of an LSP, beside its route and its measurements.
type description struct {
	object pcep.LSP // the TLVs of the LSP object
	pcep.Attributes

	// unsent says what the definition has and the session has no way to tell the head-end.
	unsent []string
}

// repeat describes an LSP as its PCC does, since a PCUpd holds all that is to stay (RFC 8231, section 6.2).
func repeat(l *lspdb.LSP) description {
	d := description{object: pcep.LSP{Color: l.Color}, Attributes: l.Attributes}
	if l.EarlyBinding { // only RFC 9604 says that a binding which is left out stays
		d.object.Bindings = srpolicy.Bindings(l.Binding, l.Binding, topofile.CiscoEncoding)
	}
	return d
}

// checkSupport returns why the peer cannot have an LSP of a definition, or nil.
func (s *session) checkSupport(intent *topologies.LSP) error {
	local, peer := &s.server.open, s.wire.Peer()
	switch {
	case !peer.Supports(intent.Dataplane):
		return fmt.Errorf("%s does not support %v", s.name, intent.Dataplane)
	case s.server.settings.IgnoreCapabilities:
		return nil
	case !slices.Contains(s.server.settings.Encodings.SetupTypes(), intent.Dataplane):
		return fmt.Errorf("the PCE's Open leaves out %v", intent.Dataplane)
	case intent.Protection.Group != 0 && !s.takes(pcep.PathProtection):
		return fmt.Errorf("the session with %s has no path protection association (RFC 8745)", s.name)
	case len(intent.Paths) <= 1:
		return nil
	case local.Multipath == nil || peer.Multipath == nil:
		return fmt.Errorf("the LSP has %d segment lists, and the session with %s has no MULTIPATH-CAP",
			len(intent.Paths), s.name)
	case len(intent.Paths) > int(peer.Multipath.Paths):
		return fmt.Errorf("the LSP has %d segment lists, and %s takes %d",
			len(intent.Paths), s.name, peer.Multipath.Paths)
	case !peer.Multipath.Weight && slices.ContainsFunc(intent.Paths, func(p topologies.WeightedPath) bool {
		return p.Weight != intent.Paths[0].Weight
	}):
		return fmt.Errorf("the LSP's segment lists differ in weight, and %s takes no weights", s.name)
	}
	return nil
}

// takes reports whether the peer may be sent an association of a type (RFC 8697, section 3.4).
func (s *session) takes(typ pcep.AssociationType) bool {
	return s.server.settings.IgnoreCapabilities || srpolicy.Negotiated(&s.server.open, s.wire.Peer(), typ)
}

// takesLists reports whether the peer may be sent PATH-ATTRIB objects.
func (s *session) takesLists() bool {
	return s.server.settings.IgnoreCapabilities || s.server.open.Multipath != nil && s.wire.Peer().Multipath != nil
}

// takesColorTLV reports whether the peer may be sent the COLOR TLV for an LSP (RFC 9863, section 2).
// The section binds only a speaker that announces the TLV, and the PCE's keys override it.
func (s *session) takesColorTLV(dataplane te.Dataplane) bool {
	local, peer, settings := &s.server.open, s.wire.Peer(), s.server.settings
	if !local.Color || settings.IgnoreCapabilities || settings.Encodings.Policy&topofile.ColorTLVEncoding != 0 {
		return true
	}
	hasPolicies := local.SRPolicy != nil && peer.SRPolicy != nil &&
		srpolicy.Negotiated(local, peer, pcep.SRPolicyAssociation)
	return peer.Color && (dataplane == te.MPLSTE || !hasPolicies)
}

// withholdColorTLV takes a COLOR TLV that the Opens rule out from a description, though the PCC has reported it.
func (s *session) withholdColorTLV(d *description, dataplane te.Dataplane) {
	if !s.takesColorTLV(dataplane) {
		d.object.Color = nil
	}
}

// describe writes a definition in the encodings that the peer takes.
// l is nil for an LSP that is yet to be instantiated.
func (s *session) describe(intent *topologies.LSP, l *lspdb.LSP) description {
	if l == nil {
		l = &lspdb.LSP{}
	}
	d := repeat(l)
	d.Attributes = pcep.NewAttributes(intent.Constraints)
	d.Associations, d.Cisco = slices.Clone(l.Attributes.Associations), l.Attributes.Cisco
	d.IRO, d.XRO = speaker.Include(intent.Via), speaker.Exclude(intent.Exclude)
	d.LSPA = withPriorities(d.LSPA, l.Attributes.LSPA)
	if !s.serviceAware() {
		d.Utilization, d.Precision, d.IRO, d.XRO = nil, nil, pcep.Route{}, nil // the path meets them all the same
	}
	s.describeGroups(&d, intent)
	s.describePolicy(&d, intent, l)
	s.withholdColorTLV(&d, intent.Dataplane)
	return d
}

// withPriorities adds to a definition's LSPA what only the PCC sets: the priorities and local protection.
func withPriorities(defined, reported *pcep.LSPA) *pcep.LSPA {
	if reported == nil {
		return defined
	}
	lspa := *reported
	lspa.Affinities = cmp.Or(defined, &pcep.LSPA{}).Affinities
	return &lspa
}

// describeGroups adds the definition's groups, except those of a type that the PCC has reported a group of.
func (s *session) describeGroups(d *description, intent *topologies.LSP) {
	for _, a := range speaker.Groups(intent) {
		switch {
		case slices.ContainsFunc(d.Associations, func(b pcep.Association) bool { return b.Type == a.Type }):
		case s.takes(a.Type):
			d.Associations = append(d.Associations, a)
		default:
			d.unsent = append(d.unsent, fmt.Sprintf(
				"%s is not told of group %d, since the session has no association type %d; only the PCE keeps to it",
				s.name, a.ID, a.Type))
		}
	}
}

// describePolicy adds the color, the preference and the binding SID. A candidate
// path that the PCC has reported keeps its identifiers (RFC 9862, sections 4.1 and 4.2).
func (s *session) describePolicy(d *description, intent *topologies.LSP, l *lspdb.LSP) {
	forced := s.server.settings.Encodings.Policy
	path, reportedIn, _ := srpolicy.Read(&d.object, &l.Attributes)
	if !s.takesColorTLV(intent.Dataplane) {
		reportedIn &^= topofile.ColorTLVEncoding
	}
	if intent.Initiator == topologies.ByPCC {
		forced = cmp.Or(forced, reportedIn)
	}
	encodings := srpolicy.Choose(forced, &s.server.open, s.wire.Peer())
	if !intent.BindingSID.IsZero() {
		d.object.Bindings = srpolicy.Bindings(l.Binding, intent.BindingSID, encodings)
	}
	if intent.Color == 0 {
		return
	}
	if !path.Headend.IsValid() {
		path.Headend, path.Endpoint = intent.EndPoints()
		// A name is unique at its head-end, and outlasts both the session and the PCE.
		discriminator := crc32.ChecksumIEEE([]byte(intent.Name))
		path.ID = pcep.CandidatePathID{Origin: pcep.OriginPCEP, Originator: s.local, Discriminator: discriminator}
	}
	path.Color, path.Preference = intent.Color, intent.Preference
	srpolicy.Write(path, encodings, &d.object, &d.Attributes)
	if encodings == topofile.ColorTLVEncoding && intent.Preference != te.DefaultPreference {
		d.unsent = append(d.unsent, fmt.Sprintf(
			"%s is not told of preference %d, since the COLOR TLV has none", s.name, intent.Preference))
	}
}

// discrepancies says in what the answer to a request departs from the definition that was sent.
// A PCC may ignore a TLV or a vendor object that it does not know, and the answer is the only sign of that.
// What the former definition had too has been told already.
func discrepancies(intent *topologies.LSP, l *lspdb.LSP) (texts []string) {
	former := cmp.Or(l.Definition, &topologies.LSP{})
	if intent.BindingSID != former.BindingSID && !intent.BindingSID.IsZero() && l.Binding != intent.BindingSID {
		texts = append(texts, fmt.Sprintf("does not report binding SID %v", intent.BindingSID))
	}
	if color := l.CandidatePath().Color; intent.Color != former.Color && intent.Color != 0 && color != intent.Color {
		texts = append(texts, fmt.Sprintf("does not report color %d, so it may not have read it", intent.Color))
	}
	if len(intent.Paths) > 1 && !speaker.SameExplicitRoute(intent, former) && len(l.Lists) < len(intent.Paths) {
		reported := max(len(l.Lists), 1)
		texts = append(texts, fmt.Sprintf("reports %d of the %d segment lists", reported, len(intent.Paths)))
	}
	return texts
}
