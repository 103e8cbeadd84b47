package pcep

import "fmt"

// ErrorCode is an Error-Type in its high byte and an Error-value in its low byte. 0 is no error.
type ErrorCode uint16

// NewErrorCode joins an Error-Type and an Error-value.
func NewErrorCode(typ, value uint8) ErrorCode { return ErrorCode(typ)<<8 | ErrorCode(value) }

// Type returns the Error-Type.
func (c ErrorCode) Type() uint8 { return uint8(c >> 8) }

// Value returns the Error-value.
func (c ErrorCode) Value() uint8 { return uint8(c) }

// String returns both numbers, as in 19/1. Codec.ErrorName has the words.
func (c ErrorCode) String() string { return fmt.Sprintf("%d/%d", c.Type(), c.Value()) }

// The errors of IANA's that pceplab sends or acts on; NewErrorCode makes any other. Those of the drafts depend on the code
// points, and come from the methods of Codec.
const (
	ErrInvalidOpen  ErrorCode = 1<<8 | 1
	ErrOpenWait     ErrorCode = 1<<8 | 2
	ErrUnacceptable ErrorCode = 1<<8 | 3
	ErrNegotiable   ErrorCode = 1<<8 | 4
	ErrSecondOpen   ErrorCode = 1<<8 | 5
	ErrBadProposal  ErrorCode = 1<<8 | 6
	ErrKeepWait     ErrorCode = 1<<8 | 7

	ErrCapabilityNotSupported ErrorCode = 2 << 8

	ErrUnknownClass      ErrorCode = 3<<8 | 1
	ErrUnknownObjectType ErrorCode = 3<<8 | 2

	ErrUnsupportedClass      ErrorCode = 4<<8 | 1
	ErrUnsupportedParameter  ErrorCode = 4<<8 | 4
	ErrUnsupportedConstraint ErrorCode = 4<<8 | 5

	ErrObjectiveNotAllowed  ErrorCode = 5<<8 | 3
	ErrConstraintNotAllowed ErrorCode = 5<<8 | 8

	ErrMissingRP        ErrorCode = 6<<8 | 1
	ErrMissingRRO       ErrorCode = 6<<8 | 2
	ErrMissingEndPoints ErrorCode = 6<<8 | 3
	ErrMissingLSP       ErrorCode = 6<<8 | 8
	ErrMissingERO       ErrorCode = 6<<8 | 9
	ErrMissingSRP       ErrorCode = 6<<8 | 10

	ErrMissingIdentifiers       ErrorCode = 6<<8 | 11
	ErrMissingDisjointness      ErrorCode = 6<<8 | 15
	ErrMissingPolicyTLV         ErrorCode = 6<<8 | 21
	ErrMissingPolicyAssociation ErrorCode = 6<<8 | 22

	ErrMissingRequest ErrorCode = 7 << 8

	ErrUnknownRequest ErrorCode = 8 << 8

	ErrSecondSession ErrorCode = 9<<8 | 1

	ErrPFlagClear            ErrorCode = 10<<8 | 1
	ErrBadLabel              ErrorCode = 10<<8 | 2
	ErrTooManySIDs           ErrorCode = 10<<8 | 3
	ErrMixedERO              ErrorCode = 10<<8 | 5
	ErrEmptySRERO            ErrorCode = 10<<8 | 6
	ErrEmptySRRRO            ErrorCode = 10<<8 | 7
	ErrMissingName           ErrorCode = 10<<8 | 8
	ErrMSDExceeded           ErrorCode = 10<<8 | 9
	ErrMixedRRO              ErrorCode = 10<<8 | 10
	ErrMalformedObject       ErrorCode = 10<<8 | 11
	ErrMissingSRCapability   ErrorCode = 10<<8 | 12
	ErrUnsupportedNAI        ErrorCode = 10<<8 | 13
	ErrUnknownSID            ErrorCode = 10<<8 | 14
	ErrUnresolvedNAI         ErrorCode = 10<<8 | 15
	ErrNoSRGB                ErrorCode = 10<<8 | 16
	ErrInconsistentSIDs      ErrorCode = 10<<8 | 20
	ErrZeroMSD               ErrorCode = 10<<8 | 21
	ErrMissingSRv6Capability ErrorCode = 10<<8 | 34
	ErrEmptySRv6RRO          ErrorCode = 10<<8 | 35
	ErrMixedSRv6RRO          ErrorCode = 10<<8 | 36
	ErrBadSIDStructure       ErrorCode = 10<<8 | 37
	ErrTooManySRv6SIDs       ErrorCode = 10<<8 | 40
	ErrUnsupportedSRv6NAI    ErrorCode = 10<<8 | 41
	ErrEmptySRv6ERO          ErrorCode = 10<<8 | 42
	ErrMixedSRv6ERO          ErrorCode = 10<<8 | 43

	ErrIndexExceedsSRGB        ErrorCode = 10<<8 | 17
	ErrNoSRLB                  ErrorCode = 10<<8 | 18
	ErrIndexExceedsSRLB        ErrorCode = 10<<8 | 19
	ErrConflictingPathID       ErrorCode = 10<<8 | 38
	ErrMissingPolicyCapability ErrorCode = 10<<8 | 44

	ErrBRPCUnsupported ErrorCode = 13<<8 | 1

	ErrP2MPMemory ErrorCode = 16<<8 | 1

	ErrInconsistentEndPoints ErrorCode = 17<<8 | 4

	ErrFragmented ErrorCode = 18<<8 | 1

	ErrNotDelegated        ErrorCode = 19<<8 | 1
	ErrUpdateNotAdvertised ErrorCode = 19<<8 | 2
	ErrUnknownPLSPID       ErrorCode = 19<<8 | 3
	ErrReportNotAdvertised ErrorCode = 19<<8 | 5
	ErrInitiatedLimit      ErrorCode = 19<<8 | 6
	ErrCannotRevoke        ErrorCode = 19<<8 | 7
	ErrNonZeroPLSPID       ErrorCode = 19<<8 | 8
	ErrNotInitiated        ErrorCode = 19<<8 | 9
	ErrSRv6NotAdvertised   ErrorCode = 19<<8 | 19
	ErrUnsupportedBackup   ErrorCode = 19<<8 | 20
	ErrInvalidColor        ErrorCode = 19<<8 | 31
	ErrInconsistentColor   ErrorCode = 19<<8 | 32

	ErrCannotProcessReport ErrorCode = 20<<8 | 1

	ErrUnsupportedSetupType ErrorCode = 21<<8 | 1
	ErrMismatchedSetupType  ErrorCode = 21<<8 | 2

	ErrNameInUse ErrorCode = 23<<8 | 1

	ErrUnacceptableParameters ErrorCode = 24<<8 | 1
	ErrInternal               ErrorCode = 24<<8 | 2
	ErrSignaling              ErrorCode = 24<<8 | 3

	ErrLateStartTLS   ErrorCode = 25<<8 | 1
	ErrNotStartTLS    ErrorCode = 25<<8 | 2
	ErrTLSRequired    ErrorCode = 25<<8 | 3
	ErrTLSUnavailable ErrorCode = 25<<8 | 4
	ErrStartTLSWait   ErrorCode = 25<<8 | 5

	ErrUnsupportedAssociation ErrorCode = 26<<8 | 1
	ErrUnknownAssociation     ErrorCode = 26<<8 | 4
	ErrAssociationMismatch    ErrorCode = 26<<8 | 6
	ErrCannotJoin             ErrorCode = 26<<8 | 7
	ErrProtectionEndPoints    ErrorCode = 26<<8 | 9
	ErrProtectionFull         ErrorCode = 26<<8 | 10
	ErrProtectionType         ErrorCode = 26<<8 | 11
	ErrBidirectionalGroup     ErrorCode = 26<<8 | 14
	ErrBidirectionalSetupType ErrorCode = 26<<8 | 16
	ErrBidirectionalDirection ErrorCode = 26<<8 | 17
	ErrBidirectionalCoRouted  ErrorCode = 26<<8 | 18
	ErrBidirectionalEndPoints ErrorCode = 26<<8 | 19
	ErrPolicyMismatch         ErrorCode = 26<<8 | 20
	ErrCandidatePathMismatch  ErrorCode = 26<<8 | 21

	ErrInvalidBinding       ErrorCode = 32<<8 | 1
	ErrBindingUnavailable   ErrorCode = 32<<8 | 2
	ErrNoNewBinding         ErrorCode = 32<<8 | 3
	ErrCannotRemoveBinding  ErrorCode = 32<<8 | 4
	ErrInconsistentBindings ErrorCode = 32<<8 | 5
)
