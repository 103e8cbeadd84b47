package speaker

import (
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// Restrict takes out of an Open, which has all that its speaker can do, what the topology's keys leave out.
func Restrict(open *pcep.Open, keys topofile.Encodings) {
	omits := func(tlv topofile.OpenTLV) bool { return keys.Omitted&tlv != 0 }
	open.Dataplanes = keys.SetupTypes()
	open.EarlySR = open.Supports(te.SRMPLS) && !omits(topofile.EarlySRTLV)
	if omits(topofile.SetupTypesTLV) {
		open.Dataplanes = nil
	}
	if omits(topofile.AssociationTLV) {
		open.AssociationTypes, open.SRPolicy = nil, nil
	}
	if omits(topofile.SRPolicyTLV) {
		isPolicy := func(typ pcep.AssociationType) bool { return typ == pcep.SRPolicyAssociation }
		open.AssociationTypes, open.SRPolicy = slices.DeleteFunc(slices.Clone(open.AssociationTypes), isPolicy), nil
	}
	if keys.Policy&topofile.JuniperEncoding != 0 && !omits(topofile.AssociationTLV) {
		open.AssociationTypes = append(slices.Clip(open.AssociationTypes), pcep.JuniperPolicyAssociation)
	}
	if omits(topofile.ColorFlag) {
		open.Color = false
	}
	if omits(topofile.MultipathTLV) {
		open.Multipath = nil
	}
}
