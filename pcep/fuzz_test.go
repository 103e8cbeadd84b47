package pcep

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func FuzzDecode(f *testing.F) {
	for _, v := range vectors() {
		f.Add(v.bytes, v.codec == draft03)
	}
	f.Fuzz(func(t *testing.T, data []byte, old bool) {
		codec := draft11
		if old {
			codec = draft03
		}
		if len(data) >= HeaderLength { // spares the fuzzer finding the length
			data = bytes.Clone(data)
			be.PutUint16(data[2:], uint16(len(data)))
		}
		checkDecoding(t, codec, data)
	})
}

// TestSplicedVectors puts the vectors' objects in orders that a fuzzer of bytes is slow to find.
func TestSplicedVectors(t *testing.T) {
	var frames []Frame
	var objects []Object
	for _, v := range vectors() {
		frame, _ := ParseFrame(v.bytes)
		frames, objects = append(frames, frame), append(objects, frame.Objects...)
	}
	random := rand.New(rand.NewPCG(1, 0))
	for range 3000 {
		frame := frames[random.IntN(len(frames))]
		frame.Objects = slices.Clone(frame.Objects)
		for range 1 + random.IntN(4) {
			if at := random.IntN(len(frame.Objects) + 1); at < len(frame.Objects) && random.IntN(3) == 0 {
				frame.Objects = slices.Delete(frame.Objects, at, at+1)
			} else {
				frame.Objects = slices.Insert(frame.Objects, at, objects[random.IntN(len(objects))])
			}
		}
		checkDecoding(t, draft11, mustEncode(t, draft11, &frame))
	}
}

func checkDecoding(t *testing.T, codec *Codec, data []byte) {
	if frame, err := ParseFrame(data); err == nil && !bytes.Equal(mustEncode(t, codec, &frame), data) {
		t.Fatal("the frame does not encode back to its bytes")
	}
	_, tolerances, _ := codec.Examine(data)
	for _, tolerance := range tolerances {
		if tolerance.Offset < HeaderLength || tolerance.Offset >= len(data) {
			t.Fatalf("the tolerance %+v has no place", tolerance)
		}
	}
	m, problems := codec.decode(data, nil)
	for _, p := range problems {
		if p.Offset < 0 || p.Offset > len(data) || p.Code == 0 {
			t.Fatalf("the error %+v has no place or no code", *p)
		}
	}
	if m == nil {
		if len(problems) == 0 {
			t.Fatal("neither a message nor an error")
		}
		return
	}
	if rpt, ok := m.(*PCRpt); ok {
		for _, r := range rpt.Reports {
			explore(t, &r)
		}
	}
	if len(data) < 4096 { // a longer one may encode as several messages
		checkSameMeaning(t, codec, m)
	}
}

// explore calls what a speaker would, none of which may panic.
func explore(t *testing.T, r *Report) {
	for _, route := range []Route{r.ERO, r.RRO, r.IRO} {
		if segments, err := route.Segments(); err == nil && !route.recorded && route.Empty() != (len(segments) == 0) {
			t.Fatalf("%d segments in a route of %d bytes", len(segments), len(route.wire))
		}
	}
	_ = r.IRO.Resources()
	_ = r.CheckMeasure()
	if d := r.Constraints().Bounds.Delay; d != nil && *d < 0 {
		t.Fatalf("a bound of %v", *d)
	}
}
