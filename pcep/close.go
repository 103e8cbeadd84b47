package pcep

import "github.com/pceplab/pceplab/internal/enum"

// Close ends a session (RFC 5440, section 6.8).
type Close struct {
	Reason CloseReason
}

// CloseReason is the reason in a CLOSE object (RFC 5440, section 7.17).
type CloseReason uint8

// The reasons.
const (
	CloseNoReason CloseReason = iota + 1
	CloseDeadTimer
	CloseMalformed
	CloseUnknownRequests
	CloseUnknownMessages
)

var closeNames = enum.Names[CloseReason]{
	CloseNoReason: "no explanation provided", CloseDeadTimer: "DeadTimer expired", CloseMalformed: "malformed message",
	CloseUnknownRequests: "too many unknown requests or replies", CloseUnknownMessages: "too many unrecognized messages",
}

func (r CloseReason) String() string { return closeNames.String(r) }

// MessageType returns TypeClose.
func (*Close) MessageType() MessageType { return TypeClose }

func (m *Close) encode(e *encoder) { e.object(ClassClose, 1, 0, uint32(m.Reason)) }

func (d *decoder) close(objects []Object) Message {
	for i := range objects {
		o := &objects[i]
		if o.is(ClassClose) && d.holds(o, 4) {
			d.skipTLVs(o.Body[4:])
			return &Close{Reason: CloseReason(o.Body[3])}
		}
	}
	d.malformed(0, "a Close needs a CLOSE object (RFC 5440, section 6.8)")
	return nil
}
