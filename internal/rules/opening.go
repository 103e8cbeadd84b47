package rules

import (
	"encoding/binary"
	"slices"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

var (
	deadTimerValue = should("rfc5440/7.3/dead-timer", "The DeadTimer is 0 without Keepalives, and otherwise no shorter than their interval.")
	setupTypesForm = must("rfc8408/3/capability-form", "PATH-SETUP-TYPE-CAPABILITY lists a type, and its length leaves out the last padding.")
	srCapability   = must("rfc8664/4.1.2/sr-capability", "An Open that lists SR has the SR-PCE-CAPABILITY sub-TLV.")
	pccMSD         = must("rfc8664/5.1/pcc-msd", "A PCC announces either an MSD above 0, or the X flag and an MSD of 0.")
	pceMSD         = must("rfc8664/5.1/pce-msd", "A PCE announces the X flag, no N flag and an MSD of 0.")
	srv6Capability = must("rfc9603/4.1.1/srv6-capability", "An Open that lists SRv6 has the SRv6-PCE-CAPABILITY sub-TLV.")
	srv6MSDType    = must("rfc9603/5.1/msd-type", "A PCC announces only the MSD-Types of SRv6.")
	srv6PCE        = must("rfc9603/5.1/pce-msd", "A PCE announces no flag and no MSD for SRv6.")
)

// openExtras is what an Open says beyond what the codec reads.
type openExtras struct {
	syncOptions     bool // any flag of RFC 8232
	listsTypes      bool // it has PATH-SETUP-TYPE-CAPABILITY
	relax           bool // the R flag of RFC 9753
	resolvesNAI     bool // the N flag for SR-MPLS
	resolvesSRv6NAI bool
}

// opening holds the rules about what an Open announces.
type opening struct{ turn }

func (o opening) judge(open *pcep.Open, object pcep.Object) {
	const statefulTLV, earlySRTLV, setupTypesTLV, syncFlags, relaxFlag = 16, 26, 34, 0x3a, 0x40
	o.own.open, o.own.opened, o.own.extras = open, o.now, openExtras{}
	o.peer.owes(o.now.Add(patience))
	o.check(open.DeadTimer != 0 && (open.Keepalive == 0 || open.DeadTimer < open.Keepalive), deadTimerValue,
		"the Keepalive is %v and the DeadTimer %v", open.Keepalive, open.DeadTimer)

	rest := object.Body[4:]
	flags, _ := findTLV(rest, statefulTLV)
	o.own.extras.syncOptions = len(flags) >= 4 && flags[3]&syncFlags != 0
	o.own.extras.relax = len(flags) >= 4 && flags[2]&relaxFlag != 0
	o.check(open.Multipath != nil && open.Multipath.Paths == 0, multipathZero, "it is 0")
	if list, found := findTLV(rest, setupTypesTLV); found {
		o.own.extras.listsTypes = true
		o.judgeSetupTypes(open, list)
	} else if early, _ := findTLV(rest, earlySRTLV); len(early) >= 4 {
		o.own.extras.resolvesNAI = early[2]&srResolvesNAI != 0
	}
}

// The flags of SR-PCE-CAPABILITY.
const (
	srUnlimited   = 0x1
	srResolvesNAI = 0x2
)

// judgeSetupTypes takes a value that the codec has read, so each sub-TLV that the list calls for has its first word.
func (o opening) judgeSetupTypes(open *pcep.Open, value []byte) {
	const srTLV, srv6TLV = 26, 27
	length := 4 + int(value[3])
	subTLVs := value[min(padded(length), len(value)):]
	for _, sub := range tlvs(subTLVs) {
		length = padded(length) + pcep.HeaderLength + len(sub)
	}
	o.check(length != len(value), setupTypesForm, "its length is %d, not %d", len(value), length)

	if sr, _ := findTLV(subTLVs, srTLV); open.Supports(te.SRMPLS) {
		flags, msd := sr[2], sr[3]
		o.own.extras.resolvesNAI = flags&srResolvesNAI != 0
		unlimited := flags&srUnlimited != 0
		o.check(o.isSurely(pcep.PCC) && unlimited != (msd == 0), pccMSD, "the MSD is %d, and the X flag is %t", msd, unlimited)
		o.check(o.isSurely(pcep.PCE) && (!unlimited || msd != 0 || o.own.extras.resolvesNAI), pceMSD,
			"the MSD is %d, the X flag is %t, and the N flag is %t", msd, unlimited, o.own.extras.resolvesNAI)
	}
	if srv6, _ := findTLV(subTLVs, srv6TLV); open.Supports(te.SRv6) {
		o.judgeSRv6(binary.BigEndian.Uint16(srv6[2:]), srv6[4:])
	}
}

// srv6MSDTypes are those of RFC 9352, section 4. Type 0 is reserved, and is what padding reads as.
var srv6MSDTypes = []byte{0, 41, 42, 44, 45}

func (o opening) judgeSRv6(flags uint16, pairs []byte) {
	o.own.extras.resolvesSRv6NAI = flags&srResolvesNAI != 0
	o.check(o.isSurely(pcep.PCE) && (flags != 0 || len(pairs) > 0), srv6PCE, "it has the flags %#x and %d MSDs", flags, len(pairs)/2)
	for pair := range slices.Chunk(pairs, 2) {
		o.check(o.isSurely(pcep.PCC) && !slices.Contains(srv6MSDTypes, pair[0]), srv6MSDType, "MSD-Type %d is not one of SRv6", pair[0])
	}
}

func (o opening) isSurely(role pcep.Role) bool { return o.from == role && !o.RolesGuessed }
