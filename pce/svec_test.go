package pce

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

func TestEachSVECHasItsOwnTimer(t *testing.T) {
	run(t, diamond, func(t *testing.T, b *bench) {
		a := b.plain()
		await := func(ids ...uint32) {
			first := b.request(te.Constraints{})
			first.ID = ids[0]
			a.send(&pcep.PCReq{Sets: []pcep.SVEC{{RequestIDs: ids}}, Requests: []pcep.Request{first}})
		}
		await(1, 2)
		time.Sleep(syncTimer - time.Second)
		await(3, 4)
		time.Sleep(time.Second)
		equal(t, "missing from the early set", a.refusedWith(pcep.ErrMissingRequest).Missing, []uint32{2})
		time.Sleep(syncTimer - 2*time.Second)
		a.quiet()
		time.Sleep(time.Second)
		equal(t, "missing from the late set", a.refusedWith(pcep.ErrMissingRequest).Missing, []uint32{4})

		// A late set that completes an early one, and shares its request, still has all its time.
		await(5, 6)
		time.Sleep(syncTimer - time.Second)
		await(6, 7)
		time.Sleep(syncTimer - time.Second)
		a.quiet()
		time.Sleep(time.Second)
		equal(t, "missing from the joined sets", a.refusedWith(pcep.ErrMissingRequest).Missing, []uint32{7})
	})
}

func TestAnObjectAfterAnSVECIsRefusedOrTold(t *testing.T) {
	const svec, lspa = "0b12000c 00000001 00000001", "0014 00000001 00000000 00000000 07070000"
	for _, tt := range []struct {
		name, object, want string
		warnings           int
	}{
		{"ASSOCIATION", "28120018 00000000 00020001 c0000201 002e0004 00000011", "4/4", 0},
		{"BANDWIDTH", "05120008 4ce4e1c0", "4/4", 0},
		{"IRO", "0a12000c 0108c000 02032000", "4/4", 0},
		{"IRO, without P", "0a10000c 0108c000 02032000", "a b d", 1},
		{"LSPA", "0912" + lspa, "4/4", 0},
		{"LSPA, without P", "0910" + lspa, "a b d", 1},
		{"BU", "2312000c 00000001 42480000", "4/4", 0},
		{"BU, without P", "2310000c 00000001 42480000", "a b d", 1},
		{"an unknown object, without P", "c8100008 00000000", "a b d", 1},
	} {
		t.Run(tt.name, func(t *testing.T) {
			run(t, threeWays, func(t *testing.T, b *bench) {
				a := b.plain()
				a.postHex(svec, tt.object, fromAToD(1))
				equal(t, "answer and warnings", []any{a.outcome(), b.count("warning")}, []any{tt.want, tt.warnings})
			})
		})
	}
}
