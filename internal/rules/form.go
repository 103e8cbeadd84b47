package rules

import (
	"encoding/binary"
	"slices"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

var (
	commonHeader   = must("rfc5440/6.1/common-header", "A message has version 1, and its true length.")
	headerFlags    = must("rfc5440/6.1/flags", "The flags of the common header are zero.")
	objectOrder    = must("rfc5440/6/object-order", "In a stateful message, each item begins with its SRP object, if any, and then its LSP object.")
	direction      = should("rfc5440/6/direction", "A PCC sends PCReq and PCRpt, and a PCE sends PCRep, PCUpd and PCInitiate.")
	openForm       = must("rfc5440/6.2/open-form", "An Open holds one well-formed OPEN object.")
	requestObjects = must("rfc5440/6.4/mandatory-objects", "A request has an RP and an END-POINTS object.")
	replyObjects   = must("rfc5440/6.5/mandatory-objects", "A reply has an RP object.")
	objectForm     = must("rfc5440/7.2/object-form", "Objects, TLVs and subobjects have lengths that fit, and values that can be read.")
	reservedBits   = must("rfc5440/7.2/reserved", "The reserved fields of objects and of their headers are zero.")
	rpFlag         = must("rfc5440/7.4.1/p-flag", "An RP object has the P flag in a PCReq or a PCRep, and not in a PCNtf or a PCErr.")
	requestIDZero  = must("rfc5440/7.4.1/request-id-zero", "A Request-ID-number is not 0.")
	missingRRO     = must("rfc5440/7.4.1/rro", "A request to reoptimize an LSP that has bandwidth has its RRO.")
	endPointsFlag  = must("rfc5440/7.6/p-flag", "The END-POINTS object of a request has the P flag.")

	repeatedObject   = should("rfc5440/6/repeated-object", "An object of which only one counts is not repeated, and each of several EROs follows a PATH-ATTRIB.")
	lateIdentifiers  = should("rfc5440/6.7/error-order", "In a PCErr, the RP or SRP objects come before the error that they are about.")
	earlyOrder       = should("rfc8231/6.1/attribute-order", "In a report, the LSPA comes after the RRO.")
	placeholder      = should("rfc5440/7.7/value", "A bandwidth or a metric is a number from 0 up.")
	shortIdentifiers = must("rfc8231/7.3.1/length", "LSP-IDENTIFIERS has the tunnel's end point.")
	terminatedName   = should("rfc8231/7.3.2/name-terminated", "A name has no closing NUL.")
	earlyCapability  = should("rfc8664/4.1.2/early-capability", "An Open announces SR in PATH-SETUP-TYPE-CAPABILITY, and not only in the early TLV.")
	earlySubobject   = should("rfc8664/4.3.1/subobject-type", "An SR subobject has type 36, and not the early type 5 or 6.")

	reportObjects     = must("rfc8231/6.1/mandatory-objects", "A report has an LSP object and an ERO.")
	updateObjects     = must("rfc8231/6.2/mandatory-objects", "An update has an SRP object, an LSP object and an ERO.")
	initiationObjects = must("rfc8281/5.1/mandatory-objects", "An initiation has an SRP and an LSP object, and an ERO if it creates an LSP.")

	measurementForm  = must("draft-pm/9.2/object-length", "A measurement object has the length of its type.")
	precisionForm    = must("draft-precision/4.2/object-length", "A PRECISION METRIC has the length that its tiers need.")
	precisionTiers   = should("draft-precision/4.2/tiers", "A PRECISION METRIC has two tiers without the S flag, and more with it.")
	precisionOverlap = must("draft-precision/4.5/same-metric", "A METRIC and a PRECISION METRIC are not of one type.")
)

// form holds the rules that one message breaks by itself.
type form struct{ turn }

func (f form) judge(m Message) {
	for _, p := range m.Problems {
		if rule := f.ruleOf(m, p); rule != nil {
			f.blame(rule, "%v", p)
		}
		f.noteLost(m, p)
	}
	for _, t := range m.Tolerated {
		if rule := rulesOfTolerances[t.Kind]; rule != nil {
			f.blame(rule, "%s", t.Text)
		}
	}
	if m.Type() == tree.Invalid {
		return
	}
	f.check(m.Frame.Flags != 0, headerFlags, "the flags are %#x", m.Frame.Flags)
	for _, o := range m.Frame.Objects {
		f.judgeObject(m.Frame.Type, o)
	}
	if len(m.Problems) == 0 {
		f.judgeStateful(m.Frame)
	}
}

var rulesOfErrors = map[pcep.ErrorCode]*Rule{
	pcep.ErrInvalidOpen:           openForm,
	pcep.ErrMissingRRO:            missingRRO,
	pcep.ErrUnknownRequest:        requestIDZero,
	pcep.ErrMissingSRCapability:   srCapability,
	pcep.ErrMissingSRv6Capability: srv6Capability,
}

// rulesOfTolerances leaves out what another check reports, and the vendors' encodings, whose numbers are for private use.
var rulesOfTolerances = map[pcep.ToleranceKind]*Rule{
	pcep.PlaceholderValue:      placeholder,
	pcep.TerminatedName:        terminatedName,
	pcep.EarlySubobject:        earlySubobject,
	pcep.EarlyCapability:       earlyCapability,
	pcep.ShortIdentifiers:      shortIdentifiers,
	pcep.LateIdentifiers:       lateIdentifiers,
	pcep.EarlyOrder:            earlyOrder,
	pcep.RepeatedObject:        repeatedObject,
	pcep.ImpossibleMeasurement: badValues,
}

var mandatoryObjects = map[pcep.MessageType]*Rule{
	pcep.TypePCReq: requestObjects, pcep.TypePCRep: replyObjects,
	pcep.TypePCRpt: reportObjects, pcep.TypePCUpd: updateObjects, pcep.TypePCInitiate: initiationObjects,
}

// ruleOf returns nil for a problem that is only a limit of the codec, or that another check reports.
func (f form) ruleOf(m Message, p *pcep.DecodeError) *Rule {
	length, err := pcep.MessageLength(m.Data)
	points, class := f.codec().CodePoints(), m.classAt(p.Offset)
	switch {
	case err != nil || length != len(m.Data):
		return commonHeader
	case rulesOfErrors[p.Code] != nil:
		return rulesOfErrors[p.Code]
	case p.Code.Type() == pcep.ErrMissingRP.Type():
		return mandatoryObjects[m.Frame.Type]
	case p.Code == pcep.ErrPFlagClear && class == pcep.ClassEndPoints:
		return endPointsFlag
	case p.Code == pcep.NewErrorCode(points.ErrorType, points.PrecisionError):
		return precisionOverlap
	case class == pcep.ClassLSP && slices.Contains(bindingErrors, p.Code):
		return bindingValue
	case p.Code != pcep.ErrMalformedObject:
		return nil
	case class == pcep.ClassOpen:
		return setupTypesForm
	case class == pcep.Class(points.PrecisionClass):
		return precisionForm
	case f.isMeasurement(class):
		return measurementForm
	}
	return objectForm
}

func (f form) isMeasurement(class pcep.Class) bool {
	points := f.codec().CodePoints()
	return slices.Contains([]uint8{points.DelayClass, points.LossClass, points.LivenessClass}, uint8(class))
}

// noteLost keeps an item that the codec dropped from being taken for one that was never sent.
func (f form) noteLost(m Message, p *pcep.DecodeError) {
	switch typ := m.Frame.Type; {
	case !p.Fatal && f.isMeasurement(m.classAt(p.Offset)): // the report around it stands
	case !p.Fatal && typ == pcep.TypePCReq && (p.RequestID != 0 || p.Code == pcep.ErrUnknownRequest):
		f.requests[p.RequestID] = &request{}
	case !p.Fatal && p.SRPID != 0:
		f.commands[p.SRPID] = &command{kind: unreadable}
	default:
		f.missed(f.from)
	}
}

// reservedFields has a mask for the word of each class that holds a reserved
// field. Unassigned flags are not among them, since later RFCs assign flags.
var reservedFields = map[pcep.Class]struct {
	at   int
	mask uint32
}{
	pcep.ClassNoPath: {0, 0xff}, pcep.ClassMetric: {0, 0xffff0000}, pcep.ClassLSPA: {12, 0xff},
	pcep.ClassSVEC: {0, 0xff000000}, pcep.ClassNotification: {0, 0xff000000}, pcep.ClassError: {0, 0xff000000},
	pcep.ClassClose: {0, 0xffff0000}, pcep.ClassBU: {0, 0xffffff00}, pcep.ClassXRO: {0, 0xffff0000},
	pcep.ClassAssociation: {0, 0xffff0000},
}

func (f form) judgeObject(in pcep.MessageType, o pcep.Object) {
	if o.Reserved != 0 {
		f.blame(reservedBits, "the header of the %v object has its reserved bits set", o.Class)
	}
	if field, has := reservedFields[o.Class]; has && o.Type == 1 && len(o.Body) >= field.at+4 {
		f.check(binary.BigEndian.Uint32(o.Body[field.at:])&field.mask != 0, reservedBits, "the %v object has a reserved field that is not zero", o.Class)
	}
	switch points := f.codec().CodePoints(); {
	case o.Class == pcep.ClassRP && (in == pcep.TypePCReq || in == pcep.TypePCRep):
		f.check(!o.Mandatory, rpFlag, "the RP object lacks the P flag")
	case o.Class == pcep.ClassRP && (in == pcep.TypePCNtf || in == pcep.TypePCErr):
		f.check(o.Mandatory, rpFlag, "the RP object has the P flag")
	case o.Class == pcep.ClassXRO && o.Type == 1:
		f.check(len(o.Body) == 4, emptyXRO, "it has none")
	case o.Class == pcep.Class(points.PrecisionClass) && o.Type == points.PrecisionType && len(o.Body) >= 4:
		statistical, tiers := o.Body[0]&1 != 0, o.Body[3]
		f.check(tiers < 2 || statistical != (tiers > 2), precisionTiers, "Tiers is %d, and the S flag is %t", tiers, statistical)
	}
}

func (f form) judgeStateful(frame pcep.Frame) {
	if frame.Type != pcep.TypePCRpt && frame.Type != pcep.TypePCUpd && frame.Type != pcep.TypePCInitiate {
		return
	}
	relax(f).judge(frame)
	for i, o := range frame.Objects {
		first, afterSRP := i == 0 && o.Class != pcep.ClassSRP, i > 0 && frame.Objects[i-1].Class == pcep.ClassSRP
		if (first || afterSRP) && o.Class != pcep.ClassLSP {
			f.blame(objectOrder, "the %v object comes before the LSP object", o.Class)
		}
	}
}

var senders = map[pcep.MessageType]pcep.Role{
	pcep.TypePCReq: pcep.PCC, pcep.TypePCRpt: pcep.PCC,
	pcep.TypePCRep: pcep.PCE, pcep.TypePCUpd: pcep.PCE, pcep.TypePCInitiate: pcep.PCE,
}

// Sender returns the role that sends a type of message, if only one does.
func Sender(typ pcep.MessageType) (role pcep.Role, only bool) {
	role, only = senders[typ]
	return role, only
}

// isMisdirected reports, and blames, a message that only the other role sends.
func (t turn) isMisdirected(body pcep.Message) bool {
	if body == nil {
		return false
	}
	role, only := Sender(body.MessageType())
	if only && role != t.from {
		t.blame(direction, "a %v is for the other end to send", body.MessageType())
		t.own.complete = false // so that an answer to it is not blamed as well
	}
	return only && role != t.from
}
