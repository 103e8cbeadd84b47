package transport

import (
	"io"
	"math"
	"strconv"
	"strings"
)

// Drops counts the segments that TCP-MD5 refused. The kernel keeps these
// counters for a whole network namespace, and does not say who the sender was.
type Drops struct {
	WrongKey uint64 // TCPMD5Failure
	Unsigned uint64 // TCPMD5NotFound
}

// Drops reads the counters. They are zero for a listener without a key.
func (l *Listener) Drops() (Drops, error) {
	if l.netstat == nil {
		return Drops{}, nil
	}
	text, err := io.ReadAll(io.NewSectionReader(l.netstat, 0, math.MaxInt64))
	if err != nil {
		return Drops{}, err
	}
	// The file begins with a line of names, and a line of their values.
	first, rest, _ := strings.Cut(string(text), "\n")
	second, _, _ := strings.Cut(rest, "\n")
	names, values := strings.Fields(first), strings.Fields(second)
	var d Drops
	counters := map[string]*uint64{"TCPMD5Failure": &d.WrongKey, "TCPMD5NotFound": &d.Unsigned}
	for i := range min(len(names), len(values)) {
		if counter := counters[names[i]]; counter != nil {
			if *counter, err = strconv.ParseUint(values[i], 10, 64); err != nil {
				return Drops{}, err
			}
		}
	}
	return d, nil
}
