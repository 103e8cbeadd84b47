package pcep

import "fmt"

// ErrorName says in words what an error means. An Error-value that has no name gets that of its type.
func (c *Codec) ErrorName(code ErrorCode) string {
	if name := c.draftErrorName(code); name != "" {
		return name
	}
	if name, ok := errorNames[code]; ok {
		return name
	}
	if name, ok := errorNames[NewErrorCode(code.Type(), 0)]; ok {
		return fmt.Sprintf("%s, value %d", name, code.Value())
	}
	return "unknown error " + code.String()
}

func (c *Codec) draftErrorName(code ErrorCode) string {
	const suffix = " capability was not advertised"
	p := &c.points
	if code.Type() != p.ErrorType {
		return ""
	}
	oneWay, twoWay := "one-way", "two-way"
	if c.dialect == Draft03 {
		oneWay, twoWay = "unidirectional", "bidirectional"
	}
	switch code.Value() {
	case p.DelayError:
		return "delay measurement" + suffix
	case p.LossError:
		return "loss measurement" + suffix
	case p.TwoWayError:
		return twoWay + " measurement" + suffix
	case p.OneWayError:
		return oneWay + " measurement" + suffix
	case p.LoopbackError:
		return "loopback measurement" + suffix
	case p.InferredError:
		return "inferred mode loss measurement" + suffix
	case p.DirectError:
		return "direct mode loss measurement" + suffix
	case p.BandwidthError:
		return "bandwidth utilization" + suffix
	case p.LivenessError:
		return "liveness detection" + suffix
	case p.PrecisionError:
		return "METRIC and PRECISION METRIC objects of the same type"
	}
	return ""
}

// errorNames has the name of each Error-Type under its value 0.
var errorNames = map[ErrorCode]string{
	1 << 8:          "PCEP session establishment failure",
	ErrInvalidOpen:  "invalid Open message, or a message other than Open",
	ErrOpenWait:     "no Open message before the OpenWait timer expired",
	ErrUnacceptable: "unacceptable and non-negotiable session characteristics",
	ErrNegotiable:   "unacceptable but negotiable session characteristics",
	ErrSecondOpen:   "second Open message with still unacceptable session characteristics",
	ErrBadProposal:  "PCErr message proposing unacceptable session characteristics",
	ErrKeepWait:     "no Keepalive or PCErr message before the KeepWait timer expired",
	1<<8 | 8:        "PCEP version not supported",

	ErrCapabilityNotSupported: "capability not supported",

	3 << 8:               "unknown object",
	ErrUnknownClass:      "unrecognized object class",
	ErrUnknownObjectType: "unrecognized object type",

	4 << 8:                   "not supported object",
	ErrUnsupportedClass:      "not supported object class",
	4<<8 | 2:                 "not supported object type",
	ErrUnsupportedParameter:  "unsupported parameter",
	ErrUnsupportedConstraint: "unsupported network performance constraint",

	5 << 8:                  "policy violation",
	5<<8 | 1:                "C bit of the METRIC object set",
	5<<8 | 2:                "O bit of the RP object set",
	ErrObjectiveNotAllowed:  "objective function not allowed",
	5<<8 | 4:                "OF bit of the RP object set",
	5<<8 | 7:                "P2MP path computation is not allowed",
	ErrConstraintNotAllowed: "not allowed network performance constraint",

	6 << 8:              "mandatory object missing",
	ErrMissingRP:        "RP object missing",
	ErrMissingRRO:       "RRO missing for a reoptimization request",
	ErrMissingEndPoints: "END-POINTS object missing",
	ErrMissingLSP:       "LSP object missing",
	ErrMissingERO:       "ERO object missing",
	ErrMissingSRP:       "SRP object missing",

	ErrMissingIdentifiers:       "LSP-IDENTIFIERS TLV missing",
	ErrMissingDisjointness:      "DISJOINTNESS-CONFIGURATION TLV missing",
	ErrMissingPolicyTLV:         "mandatory SR Policy TLV missing",
	ErrMissingPolicyAssociation: "SR Policy association missing",

	ErrMissingRequest: "synchronized path computation request missing",

	ErrUnknownRequest: "unknown request reference",

	9 << 8:           "attempt to establish a second PCEP session",
	ErrSecondSession: "attempt to establish a second PCEP session",

	10 << 8:                    "reception of an invalid object",
	ErrPFlagClear:              "P flag not set on an object that requires it",
	ErrBadLabel:                "bad label value",
	ErrTooManySIDs:             "unsupported number of SR-ERO subobjects",
	10<<8 | 4:                  "bad label format",
	ErrMixedERO:                "ERO mixes SR-ERO subobjects with other subobject types",
	ErrEmptySRERO:              "both SID and NAI are absent in the SR-ERO subobject",
	ErrEmptySRRRO:              "both SID and NAI are absent in the SR-RRO subobject",
	ErrMissingName:             "SYMBOLIC-PATH-NAME TLV missing",
	ErrMSDExceeded:             "MSD exceeds the default for the PCEP session",
	ErrMixedRRO:                "RRO mixes SR-RRO subobjects with other subobject types",
	ErrMalformedObject:         "malformed object",
	ErrMissingSRCapability:     "missing PCE-SR-CAPABILITY sub-TLV",
	ErrUnsupportedNAI:          "unsupported NAI type in the SR-ERO/SR-RRO subobject",
	ErrUnknownSID:              "unknown SID",
	ErrUnresolvedNAI:           "NAI cannot be resolved to a SID",
	ErrNoSRGB:                  "could not find SRGB",
	ErrIndexExceedsSRGB:        "SID index exceeds SRGB size",
	ErrNoSRLB:                  "could not find SRLB",
	10<<8 | 19:                 "SID index exceeds SRLB size",
	ErrInconsistentSIDs:        "inconsistent SIDs in SR-ERO/SR-RRO subobjects",
	ErrZeroMSD:                 "MSD must be non-zero",
	10<<8 | 32:                 "incompatible OF code",
	ErrMissingSRv6Capability:   "missing PCE-SRv6-CAPABILITY sub-TLV",
	ErrEmptySRv6RRO:            "both SID and NAI are absent in the SRv6-RRO subobject",
	ErrMixedSRv6RRO:            "RRO mixes SRv6-RRO subobjects with other subobject types",
	ErrBadSIDStructure:         "invalid SRv6 SID structure",
	ErrConflictingPathID:       "conflicting Path ID",
	ErrTooManySRv6SIDs:         "unsupported number of SRv6-ERO subobjects",
	ErrUnsupportedSRv6NAI:      "unsupported NAI type in the SRv6-ERO/SRv6-RRO subobject",
	ErrEmptySRv6ERO:            "both SID and NAI are absent in the SRv6-ERO subobject",
	ErrMixedSRv6ERO:            "ERO mixes SRv6-ERO subobjects with other subobject types",
	ErrMissingPolicyCapability: "missing SRPOLICY-CAPABILITY TLV",

	13 << 8:            "BRPC procedure completion failure",
	ErrBRPCUnsupported: "BRPC procedure not supported by one or more PCEs along the domain path",

	16 << 8:       "P2MP capability error",
	ErrP2MPMemory: "insufficient memory for the P2MP request",
	16<<8 | 2:     "the PCE is not capable of P2MP computation",

	17 << 8:                  "P2MP END-POINTS error",
	17<<8 | 1:                "no END-POINTS with leaf type 2",
	17<<8 | 2:                "no END-POINTS with leaf type 3",
	17<<8 | 3:                "no END-POINTS with leaf type 4",
	ErrInconsistentEndPoints: "inconsistent END-POINTS",

	18 << 8:       "P2MP fragmentation error",
	ErrFragmented: "fragmented request failure",

	19 << 8:                "invalid operation",
	ErrNotDelegated:        "update request for a non-delegated LSP",
	ErrUpdateNotAdvertised: "update request, but the stateful PCE capability was not advertised",
	ErrUnknownPLSPID:       "update request for an unknown PLSP-ID",
	19<<8 | 4:              "the PCC has exceeded the resource limit allocated for its state",
	ErrReportNotAdvertised: "state report, but the stateful PCE capability was not advertised",
	ErrInitiatedLimit:      "PCE-initiated LSP limit reached",
	ErrCannotRevoke:        "delegation for a PCE-initiated LSP cannot be revoked",
	ErrNonZeroPLSPID:       "non-zero PLSP-ID in an LSP initiate request",
	ErrNotInitiated:        "LSP is not PCE-initiated",
	19<<8 | 10:             "PCE-initiated operation-frequency limit reached",
	ErrSRv6NotAdvertised:   "attempted SRv6 when the capability was not advertised",
	ErrUnsupportedBackup:   "path backup is not supported",
	19<<8 | 21:             "non-empty path",
	ErrInvalidColor:        "invalid color",
	ErrInconsistentColor:   "inconsistent color",

	20 << 8:                "LSP state synchronization error",
	ErrCannotProcessReport: "the PCE cannot process an otherwise valid state report",
	20<<8 | 5:              "the PCC cannot complete the state synchronization",

	21 << 8:                 "invalid traffic engineering path setup type",
	ErrUnsupportedSetupType: "unsupported path setup type",
	ErrMismatchedSetupType:  "mismatched path setup type",

	23 << 8:      "bad parameter value",
	ErrNameInUse: "SYMBOLIC-PATH-NAME in use",
	23<<8 | 2:    "speaker identity included for an LSP that is not PCE-initiated",

	24 << 8:                   "LSP instantiation error",
	ErrUnacceptableParameters: "unacceptable instantiation parameters",
	ErrInternal:               "internal error",
	ErrSignaling:              "signaling error",

	25 << 8:           "PCEP StartTLS failure",
	ErrLateStartTLS:   "StartTLS after another PCEP exchange",
	ErrNotStartTLS:    "a message other than StartTLS, Open or PCErr",
	ErrTLSRequired:    "StartTLS failed, and a connection without TLS is not possible",
	ErrTLSUnavailable: "StartTLS failed, and a connection without TLS is possible",
	ErrStartTLSWait:   "no StartTLS, PCErr or Open message before the StartTLSWait timer expired",

	26 << 8:                   "association error",
	ErrUnsupportedAssociation: "association type is not supported",
	26<<8 | 2:                 "too many LSPs in the association group",
	26<<8 | 3:                 "too many association groups",
	ErrUnknownAssociation:     "association unknown",
	26<<8 | 5:                 "operator-configured association information mismatch",
	ErrAssociationMismatch:    "association information mismatch",
	ErrCannotJoin:             "cannot join the association group",
	26<<8 | 8:                 "association ID not in range",
	ErrProtectionEndPoints:    "tunnel ID or endpoints mismatch for a path protection association",
	ErrProtectionFull:         "attempt to add another working or protection LSP to a path protection association",
	ErrProtectionType:         "protection type is not supported",
	ErrBidirectionalGroup:     "association group mismatch",
	26<<8 | 15:                "tunnel mismatch in the association group",
	ErrBidirectionalSetupType: "path setup type not supported in the association group",
	ErrBidirectionalDirection: "bidirectional LSP direction mismatch",
	ErrBidirectionalCoRouted:  "bidirectional LSP co-routed mismatch",
	ErrBidirectionalEndPoints: "endpoint mismatch in the association group",
	ErrPolicyMismatch:         "SR Policy identifier mismatch",
	ErrCandidatePathMismatch:  "SR Policy candidate path identifier mismatch",

	32 << 8:                 "binding label/SID failure",
	ErrInvalidBinding:       "invalid binding SID",
	ErrBindingUnavailable:   "unable to allocate the specified binding value",
	ErrNoNewBinding:         "unable to allocate a new binding label/SID",
	ErrCannotRemoveBinding:  "unable to remove the binding value",
	ErrInconsistentBindings: "inconsistent binding types",
}
