package pcep

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// Open proposes a session, and says what the speaker can do (RFC 5440, section 6.2).
type Open struct {
	Keepalive time.Duration // the longest that the sender stays silent; 0 if it sends no Keepalives
	DeadTimer time.Duration // the silence after which the sender may be taken for dead; 0 for never
	SessionID uint8

	Stateful  bool   // RFC 8231; implied by the next two
	Update    bool   // LSPs can be delegated and updated
	Initiate  bool   // a PCE can create LSPs (RFC 8281)
	SpeakerID string // RFC 8232

	Dataplanes []te.Dataplane // the path setup types (RFC 8408); nil leaves the TLV out
	MSD        uint8          // the most labels that a PCC can impose; 0 for no limit
	SRv6MSD    uint8          // the most SRv6 SIDs that it can impose; 0 for no limit

	// EarlySR puts SR-PCE-CAPABILITY directly in the OPEN object too (RFC 8664, appendix A).
	// It has no effect if Dataplanes lists others than SR-MPLS only.
	EarlySR bool
	// ResolvesNAI is the N flag of the SR and SRv6 capabilities: a PCC takes segments that have no SID.
	ResolvesNAI bool

	AssociationTypes []AssociationType    // ASSOC-Type-List (RFC 8697, section 4.1); nil leaves the TLV out
	Color            bool                 // a stateful speaker understands the COLOR TLV (RFC 9863, section 3.1)
	SRPolicy         *SRPolicyCapability  // nil leaves the TLV out
	Multipath        *MultipathCapability // nil leaves the TLV out

	Objectives []te.Objective // RFC 5541
	P2MP       bool           // a PCE computes trees (RFC 8306)
	Measure    pm.Capabilities

	Unknown []TLV

	zeroMSD    bool // received with neither a depth nor the X flag, which only a PCE may do
	foreignMSD bool // received with an MSD-Type in the SRv6 capability that is not one of SRv6
}

// The flags of STATEFUL-PCE-CAPABILITY.
const (
	statefulUpdate   = 0x1
	statefulInitiate = 0x4
	statefulColor    = 0x800
)

// MessageType returns TypeOpen.
func (*Open) MessageType() MessageType { return TypeOpen }

func (m *Open) encode(e *encoder) {
	start := e.begin(ClassOpen, 1, 0)
	e.b = append(e.b, version<<5, byte(ticks(m.Keepalive, time.Second, math.MaxUint8)),
		byte(ticks(m.DeadTimer, time.Second, math.MaxUint8)), m.SessionID)
	if m.Stateful || m.Update || m.Initiate {
		e.wordsTLV(tlvStateful, bit(m.Update, statefulUpdate)|bit(m.Initiate, statefulInitiate)|bit(m.Color, statefulColor))
	}
	e.setupTypes(m)
	if len(m.Objectives) > 0 {
		listTLV(e, tlvOFList, m.Objectives)
	}
	e.textTLV(tlvSpeakerID, m.SpeakerID)
	// FRR stops at the first TLV that it does not know, so these come last.
	if m.P2MP {
		e.tlvs([]TLV{{tlvP2MPCapable, []byte{0, 0}}})
	}
	if m.AssociationTypes != nil {
		listTLV(e, tlvAssociationTypes, m.AssociationTypes)
	}
	e.policyCapability(m.SRPolicy)
	e.multipathCapability(m.Multipath)
	e.capabilities(m.Measure)
	e.tlvs(m.Unknown)
	e.end(start)
}

func (d *decoder) openMessage(objects []Object) Message {
	if len(objects) != 1 || !objects[0].is(ClassOpen) {
		d.fatal(0, ErrInvalidOpen, "an Open must hold exactly one object, OPEN (RFC 5440, section 6.2)")
		return nil
	}
	return d.open(&objects[0])
}

func (d *decoder) open(o *Object) *Open {
	m := &Open{}
	if len(o.Body) < 4 || o.Body[0]>>5 != version {
		d.fatal(d.offset(o.Body), ErrInvalidOpen, "the OPEN object is not of version 1 (RFC 5440, section 7.3)")
		return m
	}
	m.Keepalive, m.DeadTimer = time.Duration(o.Body[1])*time.Second, time.Duration(o.Body[2])*time.Second
	m.SessionID = o.Body[3]
	var setupTypes, earlySR TLV
	var seen []uint16 // the types of the TLVs that may be there only once
	for b := o.Body[4:]; len(b) > 0; {
		t, ok := d.nextTLV(&b)
		if source := singleTLVs[t.Type]; source != "" {
			if slices.Contains(seen, t.Type) {
				d.malformed(d.header(t.Value), "the OPEN object has TLV %d twice (%s)", t.Type, source)
				break
			}
			seen = append(seen, t.Type)
		}
		switch {
		case !ok:
		case t.Type == tlvSetupTypes:
			if setupTypes.Type == 0 {
				setupTypes = t
			}
		case t.Type == tlvSRCapability:
			if earlySR.Type == 0 {
				earlySR = t
			}
		case !d.openTLV(t, m):
			m.Unknown = append(m.Unknown, t.clone())
		}
	}
	if d.fault != nil { // only RFC 8408 and its successors name other errors
		d.fault.Code = ErrInvalidOpen
	}
	d.setupTypes(m, setupTypes, earlySR)
	return m
}

// singleTLVs make an Open invalid if they are repeated, by the section that is named.
var singleTLVs = map[uint16]string{
	tlvOFList:            "RFC 5541, section 2.2",
	tlvAssociationTypes:  "RFC 8697, section 4.1.1",
	tlvAssociationRanges: "RFC 8697, section 5.1",
}

// openTLV reports whether t is a capability other than the path setup types, and if so stores it.
func (d *decoder) openTLV(t TLV, m *Open) bool {
	switch t.Type {
	case tlvStateful:
		flags := d.word(t)
		m.Stateful, m.Update, m.Initiate = true, flags&statefulUpdate != 0, flags&statefulInitiate != 0
		m.Color = flags&statefulColor != 0
	case tlvOFList:
		m.Objectives = appendList(m.Objectives, t)
	case tlvSpeakerID:
		m.SpeakerID = string(t.Value)
	case tlvP2MPCapable:
		m.P2MP = true
	case tlvAssociationTypes:
		m.AssociationTypes = appendList([]AssociationType{}, t)
	case tlvPolicyCapability:
		m.SRPolicy = cmp.Or(m.SRPolicy, d.policyCapability(t))
	case tlvMultipathCapability:
		m.Multipath = cmp.Or(m.Multipath, d.multipathCapability(t))
	default:
		return d.capability(t, &m.Measure)
	}
	return true
}

// Keepalive acknowledges an Open, and shows that a session is alive (RFC 5440, section 6.3).
type Keepalive struct{}

// MessageType returns TypeKeepalive.
func (*Keepalive) MessageType() MessageType { return TypeKeepalive }

func (*Keepalive) encode(*encoder) {}
