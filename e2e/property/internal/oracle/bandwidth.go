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
	if want := int(m.Report / m.Interval); len(b.Samples) != want && (!r.resent || len(b.Samples) == 0) {
		return finding{}, fmt.Errorf("it should have %d samples", want)
	}
	c := m.during(m.window(r.made))
	// A sample counts whole packets, so it can have one that is due in the next. A new rate starts with one more.
	packet := min(packetSize(c.traffic.most), c.traffic.most) / m.Interval.Seconds()
	expected := c.traffic.widened(readingError * c.traffic.most)
	changing := c.traffic.least < c.traffic.most
	if changing {
		expected = expected.widened(packet)
	}
	var err error
	found := mean{expected: expected, traded: packet / float64(len(b.Samples))}
	for _, sample := range b.Samples {
		err = errors.Join(err, within("a sample", float64(sample), expected.widened(packet)))
		found.average += float64(sample) / float64(len(b.Samples))
	}
	return finding{steady: !changing && c.traffic.most > 0, means: map[string]mean{"samples": found}}, err
}
