// Package wire holds the formats of test packets: STAMP and TWAMP Light,
// RFC 6374 messages, and the headers that steer them along an LSP. Encoders
// append to the caller's buffer and decoders point into it, so that a probe
// costs no allocation.
package wire

import (
	"encoding/binary"
	"time"
)

var be = binary.BigEndian

// Format is the format of a 64-bit timestamp, numbered as in RFC 6374, section 3.4.
type Format uint8

// The formats that carry a time.
const (
	NTP Format = 2
	PTP Format = 3
)

// ntpEpoch is the number of seconds from 1900 to 1970.
const ntpEpoch = 2208988800

// Encode returns t in this format. Decode gives back the same nanosecond.
func (f Format) Encode(t time.Time) uint64 {
	nanos := uint64(t.Nanosecond())
	if f == PTP {
		return uint64(t.Unix())<<32 | nanos
	}
	return uint64(t.Unix()+ntpEpoch)<<32 | (nanos<<32+1e9-1)/1e9
}

// Decode returns the time from 1970 to 2106 that a timestamp stands for.
func (f Format) Decode(timestamp uint64) time.Time {
	seconds, fraction := uint32(timestamp>>32), uint64(uint32(timestamp))
	if f == PTP {
		return time.Unix(int64(seconds), int64(fraction))
	}
	return time.Unix(int64(seconds-ntpEpoch), int64(fraction*1e9>>32))
}
