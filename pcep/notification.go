package pcep

import (
	"slices"
	"time"
)

// PCNtf carries notifications (RFC 5440, section 6.6).
type PCNtf struct {
	Notifications []Notification
}

// Notification is one NOTIFICATION object, with the requests that it is about.
type Notification struct {
	Kind        NotificationKind
	Type, Value uint8         // as received; sent only if Kind is OtherNotification
	Duration    time.Duration // OVERLOADED-DURATION, in whole seconds; 0 leaves it out
	RequestIDs  []uint32
}

// NotificationKind is the meaning of a Notification-type and Notification-value.
type NotificationKind uint8

// The notifications of RFC 5440, section 7.14, of RFC 8231, section 5.6, and
// of draft-gandhi-pce-pm, section 10.1.
const (
	OtherNotification NotificationKind = iota
	CancelledByPCC
	CancelledByPCE
	OverloadEntered
	OverloadCleared
	ResourceLimitEntered
	OverwhelmEntered
	OverwhelmCleared
)

// notifications lists the type and value of each kind.
func (c *Codec) notifications() [][2]uint8 {
	return [][2]uint8{
		CancelledByPCC: {1, 1}, CancelledByPCE: {1, 2},
		OverloadEntered: {2, 1}, OverloadCleared: {2, 2},
		ResourceLimitEntered: {4, 1},
		OverwhelmEntered:     {c.points.OverwhelmNotification, 1}, OverwhelmCleared: {c.points.OverwhelmNotification, 2},
	}
}

// MessageType returns TypePCNtf.
func (*PCNtf) MessageType() MessageType { return TypePCNtf }

func (m *PCNtf) encode(e *encoder) {
	for _, n := range m.Notifications {
		if known := e.notifications(); n.Kind != OtherNotification && int(n.Kind) < len(known) {
			n.Type, n.Value = known[n.Kind][0], known[n.Kind][1]
		}
		e.requestIDs(n.RequestIDs)
		start := e.begin(ClassNotification, 1, 0)
		e.words(uint32(n.Type)<<8 | uint32(n.Value))
		if n.Duration > 0 {
			e.wordsTLV(tlvOverloadDuration, max(1, wholeSeconds(n.Duration)))
		}
		e.end(start)
	}
}

func (d *decoder) pcntf(objects []Object) Message {
	m := &PCNtf{}
	var ids []uint32
	var pending bool // no notification has followed the identifiers yet
	for i := range objects {
		o := &objects[i]
		switch {
		case o.is(ClassRP):
			if !pending {
				ids, pending = nil, true
			}
			ids = append(ids, d.identifier(o))
		case o.is(ClassNotification) && d.holds(o, 4):
			m.Notifications, pending = append(m.Notifications, d.notification(o, ids)), false
		}
	}
	if len(m.Notifications) == 0 {
		d.malformed(0, "a PCNtf needs a NOTIFICATION object (RFC 5440, section 6.6)")
		return nil
	}
	if last := &m.Notifications[len(m.Notifications)-1]; pending && last.RequestIDs == nil {
		last.RequestIDs = ids // some speakers put the identifiers last
	}
	return m
}

func (d *decoder) notification(o *Object, ids []uint32) Notification {
	n := Notification{Type: o.Body[2], Value: o.Body[3], RequestIDs: ids}
	n.Kind = NotificationKind(max(0, slices.Index(d.notifications(), [2]uint8{n.Type, n.Value})))
	if d.dialect == Draft03 && n.Kind >= OverwhelmEntered {
		n.Kind = OtherNotification
	}
	for b := o.Body[4:]; len(b) > 0; {
		if t, ok := d.nextTLV(&b); ok && t.Type == tlvOverloadDuration {
			n.Duration = time.Duration(d.word(t)) * time.Second
		}
	}
	return n
}
