package layout

import (
	"slices"
	"testing"

	"github.com/pceplab/pceplab/pcep"
)

// TestLayoutsAreAligned catches a field of the wrong width, which would shift all that follow it.
func TestLayoutsAreAligned(t *testing.T) {
	var check func(l *Layout, header int)
	check = func(l *Layout, header int) {
		bits := 8 * header
		for _, f := range l.Fields {
			if f.Kind == Address && bits%8 != 0 || f.Kind != Address && f.Bits > 32 {
				t.Errorf("%s: %s cannot be read at bit %d", l.Name, f.Name, bits)
			}
			bits += f.Bits
		}
		if padded := []string{"P2MP-CAPABLE", "TE-PATH-BINDING", "EARLY-PATH-BINDING"}; bits%8 != 0 || bits%32 != 0 && !slices.Contains(padded, l.Name) {
			t.Errorf("%s has %d bits", l.Name, bits)
		}
		for _, variant := range l.Forms()[1:] {
			check(variant, header)
		}
		for _, tlv := range l.TLVs {
			check(tlv, 4)
		}
		for _, subobject := range l.Subobjects {
			check(subobject, 2)
		}
	}
	for _, dialect := range []pcep.Dialect{pcep.Draft11, pcep.Draft03} {
		for _, l := range Objects(pcep.NewCodec(pcep.DefaultCodePoints(), dialect)) {
			check(l, 4)
		}
	}
}
