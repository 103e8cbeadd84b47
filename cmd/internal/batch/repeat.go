package batch

import (
	"fmt"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/system/netem"
)

// repeatWith returns the command that runs a scenario again, and a line that says what its seed does not promise.
func (b *Batch) repeatWith(item Item, seed uint64) string {
	c := conditions{seeded: netem.TakesSeed(), virtual: guest.VirtualTime(), selfContained: item.Scenario.SelfContained()}
	return fmt.Sprintf("repeat with: pceplab run %s --seed %d%s\n  (%s)", quote(item.Argument), seed, b.Flags, c.seedCaveat())
}

// conditions are what a run needs in order to repeat.
type conditions struct{ seeded, virtual, selfContained bool }

func (c conditions) seedCaveat() string {
	switch {
	case !c.seeded:
		return "Linux before 6.6 ignores the seed, so random impairments will differ"
	case !c.virtual:
		return "only the virtual clock repeats timing; on this one, other packets may be lost or delayed"
	case !c.selfContained:
		return "an outside program's timing varies, so other packets may be lost or delayed"
	}
	return "events repeat, unless packets race for a link, as after jitter or while an LSP is removed"
}
