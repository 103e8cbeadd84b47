package pcep

import (
	"fmt"
	"math"
	"net/netip"
)

// DecodeError is a rule that a received message breaks.
type DecodeError struct {
	Offset int       // from the start of the message; for a Route, from the start of its subobjects
	Rule   string    // what is wrong, and where that is written
	Code   ErrorCode // the PCErr that answers it
	Fatal  bool      // the session cannot go on

	// The request or the SRP that is at fault, or 0.
	RequestID, SRPID uint32
	// Fragment says that the request at fault has the F flag, so more of it follows (RFC 8306, section 3.3.1).
	Fragment bool

	alsoMissing *DecodeError // the next object that the same item lacks
}

func (e *DecodeError) Error() string { return fmt.Sprintf("offset %d: %s", e.Offset, e.Rule) }

// Answer returns the PCErr that tells the peer.
func (e *DecodeError) Answer() *PCErr {
	m := NewError(e.Code)
	if e.RequestID != 0 {
		m.ForRequest(e.RequestID)
	}
	if e.SRPID != 0 {
		m.ForSRP(e.SRPID)
	}
	for more := e.alsoMissing; more != nil; more = more.alsoMissing {
		m.Errors = append(m.Errors, Error{Code: more.Code})
	}
	return m
}

func problemAt(offset int, code ErrorCode, format string, args ...any) *DecodeError {
	return &DecodeError{Offset: offset, Rule: fmt.Sprintf(format, args...), Code: code}
}

func malformedAt(offset int, format string, args ...any) *DecodeError {
	err := problemAt(offset, ErrMalformedObject, format, args...)
	err.Fatal = true
	return err
}

// decoder reads one message. A method that meets a fault records it and returns
// what it has, so its callers need not check; accept then judges the whole item,
// which is a request, a report or the like.
type decoder struct {
	*Codec
	data     []byte
	fault    *DecodeError // the current item's first, unless a later one is fatal
	problems []*DecodeError

	hasBandwidth bool // the current attribute list has had its BANDWIDTH, whose value may be 0

	// lastRoute is shared by the next route that has its bytes, as an SR path's RRO
	// has those of its ERO, and as LSPs to one tail often have.
	lastRoute string

	examining  bool // tolerances are wanted
	tolerances []Tolerance
}

func (d *decoder) messageType() MessageType { return MessageType(d.data[1]) }

// removes reads the R flag of an association or a binding, which counts only in
// a PCRpt or a PCUpd (RFC 8697, section 6.1, and RFC 9604, section 4).
func (d *decoder) removes(flag bool) bool {
	return flag && (d.messageType() == TypePCRpt || d.messageType() == TypePCUpd)
}

// offset locates b, which must be a slice of the message.
func (d *decoder) offset(b []byte) int { return cap(d.data) - cap(b) }

// header locates the header of the object or TLV that has this body.
func (d *decoder) header(body []byte) int { return d.offset(body) - HeaderLength }

func (d *decoder) record(err *DecodeError) {
	if d.fault == nil || err.Fatal && !d.fault.Fatal {
		d.fault = err
	}
}

// refuse cancels the current item.
func (d *decoder) refuse(offset int, code ErrorCode, format string, args ...any) {
	d.record(problemAt(offset, code, format, args...))
}

// missing cancels an item that lacks an object. The answer has an error for each (RFC 5440, section 7.15).
func (d *decoder) missing(offset int, code ErrorCode, format string, args ...any) {
	err := problemAt(offset, code, format, args...)
	if d.fault == nil || d.fault.Code.Type() != code.Type() {
		d.record(err)
		return
	}
	last := d.fault
	for last.Code != code && last.alsoMissing != nil {
		last = last.alsoMissing
	}
	if last.Code != code {
		last.alsoMissing = err
		d.fault.Rule += "; " + err.Rule
	}
}

// require refuses an item that lacks an object.
func (d *decoder) require(item []Object, class Class, code ErrorCode, source string) {
	if contains(item, class) {
		return
	}
	at := 0
	if len(item) > 0 {
		at = d.header(item[0].Body)
	}
	d.missing(at, code, "the %v object is missing (%s)", class, source)
}

// fatal ends the session.
func (d *decoder) fatal(offset int, code ErrorCode, format string, args ...any) {
	err := malformedAt(offset, format, args...)
	err.Code = code
	d.record(err)
}

func (d *decoder) malformed(offset int, format string, args ...any) {
	d.fatal(offset, ErrMalformedObject, format, args...)
}

// accept ends an item, and reports whether it was sound.
func (d *decoder) accept() bool { return d.acceptAs(0, 0) }

// acceptAs is accept for an item that a PCErr can name.
func (d *decoder) acceptAs(requestID, srpID uint32) bool {
	if d.fault == nil {
		return true
	}
	d.fault.RequestID, d.fault.SRPID = requestID, srpID
	d.problems, d.fault = append(d.problems, d.fault), nil
	return false
}

// holds reports whether o's body has at least n bytes, as it must.
func (d *decoder) holds(o *Object, n int) bool {
	if len(o.Body) < n {
		d.malformed(d.header(o.Body), "the %v object has a body of %d bytes, and needs %d", o.Class, len(o.Body), n)
	}
	return len(o.Body) >= n
}

// quantity reads a floating-point number, which in PCEP is never negative.
// Infinity becomes the largest finite value, so that arithmetic on it stays sound.
func (d *decoder) quantity(b []byte) float32 {
	v := math.Float32frombits(be.Uint32(b))
	if v >= 0 {
		return min(v, math.MaxFloat32)
	}
	d.refuse(d.offset(b), ErrMalformedObject, "%v is not a number from 0 up", v)
	return 0
}

// isOptional reports whether o is a part of a request that the PCE is free to ignore (RFC 5440, section 7.2).
func (d *decoder) isOptional(o *Object) bool { return !o.Mandatory && d.messageType() == TypePCReq }

// isPlaceholder reports whether o is to be passed over because the number at an
// offset of its body is negative or NaN, as IOS XR's bandwidth of -1 is. Only a
// request can forbid that, with the P flag (RFC 5440, section 7.2, and RFC 9753, section 3.1).
func (d *decoder) isPlaceholder(o *Object, at int) bool {
	if len(o.Body) < at+4 || isQuantity(o.Body[at:]) || o.Mandatory && d.messageType() == TypePCReq {
		return false
	}
	d.tolerate(PlaceholderValue, o.Body, fmt.Sprintf("the %v object holds %v, which is not a number from 0 up, and is ignored",
		o.Class, math.Float32frombits(be.Uint32(o.Body[at:]))))
	return true
}

func isQuantity(b []byte) bool { return math.Float32frombits(be.Uint32(b)) >= 0 }

// unsupported refuses an object that the codec cannot act on, unless it is optional (RFC 5440, section 7.2).
func (d *decoder) unsupported(o *Object) {
	if !o.Mandatory {
		return
	}
	code := ErrUnsupportedClass
	switch {
	case classNames[o.Class] == "" && o.Class != Class(d.points.PrecisionClass):
		code = ErrUnknownClass
	case o.Type != 1:
		code = ErrUnknownObjectType
	}
	d.refuse(d.header(o.Body), code, "object class %d, type %d, has the P flag and is not supported here (RFC 5440, section 7.2)", o.Class, o.Type)
}

// address reads 4 or 16 bytes.
func address(b []byte) netip.Addr {
	a, _ := netip.AddrFromSlice(b)
	return a
}

// addresses reads as many addresses of a size as b holds.
func addresses(b []byte, size int) (all []netip.Addr) {
	for ; len(b) >= size; b = b[size:] {
		all = append(all, address(b[:size]))
	}
	return all
}
