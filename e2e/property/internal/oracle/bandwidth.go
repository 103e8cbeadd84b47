package oracle

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/events"
)

// readingError is the share by which a sample can be off because a counter and the clock
// are read up to a millisecond apart. It is far more than a 32-bit float loses on the wire.
const readingError = 0.001

func (m *measurement) checkBandwidth(b events.Bandwidth, r report) (finding, error) {
	if want := int(m.Report / m.Interval); len(b.Samples) != want && !r.resent {
		return finding{}, fmt.Errorf("it should have %d samples", want)
	}
	c := m.during(m.window(r.made))
	possible := c.traffic
	if possible.most > 0 {
		// A sample counts whole packets, and a change of rate starts with a packet.
		packets := 1.0
		if c.changing {
			packets++
		}
		possible = possible.widened(packets*packetSize(possible.most)/m.Interval.Seconds() + readingError*possible.most)
	}
	var err error
	for _, sample := range b.Samples {
		err = errors.Join(err, within("a sample", float64(sample), possible))
	}
	return finding{steady: !c.changing && c.traffic.most > 0}, err
}
