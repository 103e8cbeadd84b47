package pcep

import (
	"slices"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// checkSameMeaning encodes a message that was decoded, and decodes it again.
// It changes m.
func checkSameMeaning(t *testing.T, codec *Codec, m Message) {
	encoded := mustEncode(t, codec, m)
	if !normalize(codec, m) {
		if _, err := ParseFrame(encoded); err != nil {
			t.Fatalf("what was decoded encodes as a broken frame: %v", err)
		}
		return
	}
	again, err := codec.Decode(encoded)
	if err != nil {
		t.Fatalf("what was decoded encodes as %x, which is refused: %v", encoded, err)
	}
	normalize(codec, again)
	if d := diff(m, again); d != "" {
		t.Fatalf("the message means something else after encoding as %x (-before +after):\n%s", encoded, d)
	}
}

// normalize removes the differences between messages that mean the same. The
// decoder tolerates more than the encoder can write, such as objects out of
// order; for such a message normalize returns false.
func normalize(codec *Codec, m Message) (regular bool) {
	switch m := m.(type) {
	case *Open:
		return normalizeOpen(codec, m)
	case *PCErr:
		return m.Open == nil || normalizeOpen(codec, m.Open)
	case *PCReq:
		return m.Requests != nil && all(m.Sets, normalizeSVEC) && all(m.Requests, normalizeRequest)
	case *PCRep:
		return all(m.Sets, normalizeSVEC) && all(m.Replies, normalizeReply)
	case *PCRpt:
		return all(m.Reports, func(r *Report) bool { return normalizeReport(codec, r) })
	case *PCUpd:
		return all(m.Updates, func(u *Update) bool { return normalizeAttributes(&u.Attributes) })
	case *PCInitiate:
		return all(m.Initiations, normalizeInitiation)
	}
	return true
}

func all[T any](items []T, holds func(*T) bool) bool {
	for i := range items {
		if !holds(&items[i]) {
			return false
		}
	}
	return true
}

func normalizeOpen(codec *Codec, m *Open) bool {
	// A loss capability needs both a mode and a method.
	m.Measure = codec.Announced(m.Measure)
	onlyUnknownSetupTypes := m.Dataplanes != nil && len(m.Dataplanes) == 0
	return !onlyUnknownSetupTypes
}

func normalizeSVEC(s *SVEC) bool { return normalizeAttributes(&s.Attributes) && !s.IRO.Present() }

func normalizeRequest(r *Request) bool {
	rroBeforeLeaves := r.RRO.Present() && r.Leaves != nil
	return normalizeAttributes(&r.Attributes) && !rroBeforeLeaves
}

func normalizeReply(r *Reply) bool {
	// Without NO-PATH, a tree's attributes belong after its paths (RFC 8306, section 3.5).
	if r.P2MP && r.NoPath == nil && len(r.Paths) > 0 && diff(r.Attributes, Attributes{}) != "" {
		return false
	}
	withLists := 0 // two such paths with nothing between them are read as one
	return normalizeAttributes(&r.Attributes) && all(r.Paths, func(p *Path) bool {
		withLists += min(len(p.Lists), 1)
		return normalizeAttributes(&p.Attributes) && withLists < 2
	})
}

func normalizeInitiation(n *Initiation) bool {
	if n.Remove { // a removal has only the SRP and LSP objects (RFC 8281, section 5.1)
		*n = Initiation{SRPID: n.SRPID, Remove: true, Dataplane: n.Dataplane, LSP: n.LSP}
	}
	return normalizeAttributes(&n.Attributes)
}

func normalizeReport(codec *Codec, r *Report) bool {
	r.ERO.present = true // a missing ERO counts as an empty one
	if r.EndOfSync() {
		r.Dataplane = te.MPLSTE
	}
	normalizeMeasurements(codec, &r.Measured)
	actualWithoutRRO := r.ActualBandwidth != 0 && !r.RRO.Present()
	numbered := map[te.PathID]bool{0: true}
	regularLists := all(r.Lists, func(l *SegmentList) bool {
		normalizeMeasurements(codec, &l.Measured)
		distinct := !numbered[l.ID] // or else its RRO may be taken for another's
		numbered[l.ID] = true
		return distinct && l.ERO.Present() && l.RRO.Present() == l.hasActualPath()
	})
	return normalizeAttributes(&r.Attributes) && !actualWithoutRRO && regularLists
}

// normalizeMeasurements removes objects that said nothing, and the anomaly
// flags that draft-03 does not send.
func normalizeMeasurements(codec *Codec, r *pm.Report) {
	if r.Loss != nil && *r.Loss == (pm.LossReport{}) {
		r.Loss = nil
	}
	if r.Delay == nil {
		return
	}
	r.Delay.Modes = slices.DeleteFunc(r.Delay.Modes, func(s pm.DelayStats) bool { return s == pm.DelayStats{Mode: s.Mode} })
	for i := range r.Delay.Modes {
		if s := &r.Delay.Modes[i]; codec.Dialect() == Draft03 {
			s.Avg.Anomaly, s.Min.Anomaly, s.Max.Anomaly, s.Variation.Anomaly = false, false, false, false
		}
	}
	if len(r.Delay.Modes) == 0 {
		r.Delay.Modes = nil
		if r.Delay.Status == 0 {
			r.Delay = nil
		}
	}
}

func normalizeAttributes(a *Attributes) bool {
	if a.OF.Code == 0 {
		a.OF = OF{}
	}
	strayPathAttrib := contains(a.Unknown, ClassPathAttrib) // it may come to stand before an ERO
	return !strayPathAttrib && a.CheckMeasure() == nil && all(a.Precision, func(p *PrecisionMetric) bool {
		// Thresholds saturate at 146 years, which is not a float32.
		const century = 100 * 365 * 24 * time.Hour
		return p.Validate() == nil && p.Critical.Time < century
	})
}
