package batch

import (
	"fmt"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/internal/system/netem"
	"github.com/pceplab/pceplab/scenarios"
)

// repeatWith returns the command that runs a scenario again, and a line that says what its seed does not promise.
func (b *Batch) repeatWith(item Item, seed uint64) string {
	return fmt.Sprintf("repeat with: pceplab run %s --seed %d%s\n  (%s)", quote(item.Argument), seed, b.Flags, seedCaveat(item.Scenario))
}

func seedCaveat(s *scenarios.Scenario) string {
	switch {
	case !netem.TakesSeed():
		return "Linux before 6.6 ignores the seed, so random impairments will differ"
	case !guest.VirtualTime():
		return "only the virtual clock repeats timing; on this one, other packets may be lost or delayed"
	case !s.SelfContained():
		return "an outside program's timing varies, so other packets may be lost or delayed"
	}
	return "events repeat, unless two packets or messages come within microseconds of each other"
}
