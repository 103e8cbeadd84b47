package wire

// STAMP TLVs (RFC 8972, sections 4.1 and 4.5; RFC 9503, sections 3 and 4).
const (
	tlvPadding     = 1
	tlvDirect      = 5
	tlvDestination = 9
	tlvReturnPath  = 10

	subControlCode = 1
	subAddress     = 2
	subLabels      = 3
	subSIDs        = 4

	tlvHeaderSize = 4
	directSize    = 12
)

// STAMP TLV flags (RFC 8972, figure 6).
const (
	flagUnrecognized = 0x80
	flagMalformed    = 0x40
	flagIntegrity    = 0x20
)

// tlv is a STAMP TLV or sub-TLV with its header. It points into its packet.
type tlv []byte

func (t tlv) flags() byte         { return t[0] }
func (t tlv) setFlags(flags byte) { t[0] = flags }
func (t tlv) kind() byte          { return t[1] }
func (t tlv) value() []byte       { return t[tlvHeaderSize:] }

// nextTLV cuts the first TLV off rest, which is not empty. If the TLV
// overruns, it returns false, and only the flags can be used.
func nextTLV(rest *[]byte) (tlv, bool) {
	b := *rest
	if len(b) < tlvHeaderSize {
		return b, false
	}
	size := tlvHeaderSize + int(be.Uint16(b[2:]))
	if size > len(b) {
		return b, false
	}
	*rest = b[size:]
	return b[:size], true
}

// appendTLVHeader starts a sender's TLV, whose U flag is set until a reflector understands it.
func appendTLVHeader(b []byte, kind byte, length int) []byte {
	return be.AppendUint16(append(b, flagUnrecognized, kind), uint16(length))
}
