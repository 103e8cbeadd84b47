package wire

import (
	"hash/crc32"
	"net/netip"
)

// ParseMessage reads an MPLS packet whose only label is the GAL. It refuses
// other channels, a message that is cut short, and one whose seal is broken.
func ParseMessage(b []byte) (Message, bool) {
	const start = entrySize + achSize
	if len(b) < start || be.Uint32(b)&^0xeff != uint32(GAL)<<12|bottomOfStack || b[entrySize] != achFirstOctet {
		return Message{}, false
	}
	m := Message{Channel: Channel(be.Uint16(b[entrySize+2:]))}
	body := b[start:]
	if m.Channel < DLM || m.Channel > ILMDM || len(body) < m.Channel.size() {
		return Message{}, false
	}
	length := int(be.Uint16(body[2:]))
	if length < m.Channel.size() || length > len(body) {
		return Message{}, false
	}
	m.parseFields(body)
	m.parseObjects(body[m.Channel.size():length])
	end := start + length - crc32.Size
	return m, !m.Sealed || crc32.Checksum(b[entrySize:end], crcTable) == be.Uint32(b[end:])
}

func (m *Message) parseFields(b []byte) {
	if b[0]>>4 != 0 {
		m.fault = codeUnsupportedVersion
	}
	m.Response, m.trafficClass, m.code = b[0]&flagResponse != 0, b[0]&flagTrafficClass != 0, b[1]
	formats := be.Uint32(b[4:])
	if m.Channel.counting() {
		m.dataFlags, formats = uint8(formats>>28)&(flagExtended|flagOctets), formats<<4
	}
	m.querier, m.Session, m.Timestamps[0] = Format(formats>>28), be.Uint32(b[8:]), be.Uint64(b[12:])
	b = b[20:]
	if m.Channel.timed() {
		m.responder = Format(formats >> 24 & 0xf)
		for i := 1; i < len(m.Timestamps); i++ {
			m.Timestamps[i], b = be.Uint64(b), b[8:]
		}
	}
	if m.Channel.counting() {
		for i := range m.Counters {
			m.Counters[i] = be.Uint64(b[8*i:])
		}
	}
}

func (m *Message) parseObjects(b []byte) {
	for len(b) > 0 {
		if len(b) < 2 || len(b) < 2+int(b[1]) {
			m.fault = codeInvalidMessage
			return
		}
		object := b[:2+int(b[1])]
		b = b[len(object):]
		switch kind, value := object[0], object[2:]; {
		case kind == objectPadding && m.padding == nil:
			m.padding = object
		case kind == objectPadding: // the objects are contiguous (section 3.5.1)
			if cap(m.padding)-len(m.padding) == cap(object) {
				m.padding = m.padding[:len(m.padding)+len(object)]
			}
		case kind == objectLoopback:
			m.Loopback = true
		case kind == objectReturnPath:
			m.parseReturnPath(value)
		case kind == objectSource:
			m.Source = parseAddress(value)
		case kind == objectDestination:
			m.destination = parseAddress(value)
		case kind == objectUDPReturn && !m.udpReturn.IsValid():
			m.udpReturn = parseUDPReturn(value)
		case kind == objectSeal && len(value) == sealSize && len(b) == 0:
			m.Sealed, m.Number = true, be.Uint32(value)
		case kind < objectOptional:
			m.fault = codeUnsupportedTLV
		}
	}
}

// parseReturnPath keeps the first label stack (RFC 9779, section 6.1.1).
func (m *Message) parseReturnPath(b []byte) {
	const headers = 6
	if !m.Return.Empty() || len(b) < headers || b[2] != subLabelStack {
		return
	}
	if n := int(b[3]) - 2; n > 0 && n%entrySize == 0 && headers+n <= len(b) {
		m.Return.Labels = b[headers : headers+n]
	}
}

// parseUDPReturn returns the zero value unless the object names one port of one other host.
func parseUDPReturn(b []byte) netip.AddrPort {
	if len(b) < 2 {
		return netip.AddrPort{}
	}
	addr, _ := netip.AddrFromSlice(b[2:])
	if !addr.IsGlobalUnicast() || be.Uint16(b) == 0 {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(addr.Unmap(), be.Uint16(b))
}

func parseAddress(b []byte) netip.Addr {
	if len(b) < 2 {
		return netip.Addr{}
	}
	addr, _ := netip.AddrFromSlice(b[2:])
	if family := be.Uint16(b); family == familyIPv4 && addr.Is4() || family == familyIPv6 && addr.Is6() {
		return addr
	}
	return netip.Addr{}
}
