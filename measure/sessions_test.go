package measure

import (
	"slices"
	"testing"
	"time"
)

func TestSessionNumbers(t *testing.T) {
	type probe struct {
		session, sequence uint32
		sent              uint64 // in seconds
	}
	for _, tt := range []struct {
		name   string
		probes []probe
		want   []uint32
	}{
		{"a lost probe leaves no hole", []probe{{1, 0, 1}, {1, 2, 3}}, []uint32{0, 1}},
		{"sessions count apart", []probe{{1, 0, 1}, {2, 0, 1}, {1, 1, 2}}, []uint32{0, 0, 1}},
		{"reordering", []probe{{1, 1, 2}, {1, 0, 1}, {1, 2, 3}}, []uint32{0, 1, 2}},
		{"a duplicate", []probe{{1, 0, 1}, {1, 1, 2}, {1, 0, 1}, {1, 2, 3}}, []uint32{0, 1, 0, 2}},
		{"a sender that starts again", []probe{{1, 7, 1}, {1, 8, 2}, {1, 0, 3}, {1, 1, 4}}, []uint32{0, 1, 0, 1}},
		{"and after one probe", []probe{{1, 0, 1}, {1, 0, 2}}, []uint32{0, 0}},
		{"a straggler from before the new start", []probe{{1, 7, 1}, {1, 0, 3}, {1, 8, 2}, {1, 1, 4}}, []uint32{0, 0, 1, 1}},
		{"a sequence number that wraps", []probe{{1, 1<<32 - 1, 1}, {1, 0, 2}}, []uint32{0, 1}},
		{"the slowest sender", []probe{{1, 0, 0}, {1, 1, 605}, {1, 2, 1210}, {1, 3, 1815}, {1, 4, 2420}}, []uint32{0, 1, 2, 3, 4}},
		{"an idle session is forgotten", []probe{{1, 0, 0}, {2, 0, 1000}, {2, 1, 2000}, {1, 1, 2001}}, []uint32{0, 0, 1, 0}},
	} {
		var table sessions
		var got []uint32
		for _, p := range tt.probes {
			got = append(got, table.number(sessionKey{id: p.session}, p.sequence, p.sent<<32, time.Unix(int64(p.sent), 0)))
		}
		if !slices.Equal(got, tt.want) {
			t.Errorf("%s: got %v, want %v", tt.name, got, tt.want)
		}
	}
}

func TestSessionsAreBounded(t *testing.T) {
	var table sessions
	for id := range uint32(2*sessionsPerGeneration + 1) {
		table.find(sessionKey{id: id}, time.Unix(0, 0))
	}
	equal(t, "sessions", len(table.current)+len(table.previous), sessionsPerGeneration+1)
}
