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
