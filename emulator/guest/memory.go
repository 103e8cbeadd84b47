package guest

import (
	"errors"
	"fmt"
	"math/bits"
	"syscall"

	"github.com/pceplab/pceplab/emulator/guest/internal/qemu"
	"github.com/pceplab/pceplab/emulator/guest/internal/relay"
	"github.com/pceplab/pceplab/internal/system/memory"
	"github.com/pceplab/pceplab/units"
)

const (
	// usualMemory is what a guest gets unless its command needs more, or the host has less.
	usualMemory = 3 * units.GiB
	// leastMemory boots the kernel with this program as its init, and runs a small lab.
	leastMemory = 512 * units.MiB
	// systemMemory is what the guest's kernel and its init take, apart from a 50th of all memory for keeping track of its pages.
	systemMemory = 320 * units.MiB
	// qemuMemory is what QEMU takes on the host besides the guest's memory, mostly for translated code.
	qemuMemory = 256 * units.MiB
)

// chooseMemory returns the size of a guest whose command needs some memory. asked is Options.Memory.
func chooseMemory(asked, needed units.Size, host memory.Level) (units.Size, error) {
	least := max(leastMemory, (needed+systemMemory)*50/49)
	most := max(0, host.Available-qemuMemory)
	room := fmt.Sprintf("only %v, and QEMU itself takes %v", host, qemuMemory)
	switch {
	case least > most:
		return 0, fmt.Errorf("the lab needs a guest with about %v of memory, but %s", least, room)
	case asked > most:
		return 0, fmt.Errorf("--memory or PCEPLAB_MEMORY asks for %v, but %s", asked, room)
	case asked != 0 && asked < least:
		return 0, fmt.Errorf("the lab needs a guest with about %v of memory, and --memory or PCEPLAB_MEMORY gives it only %v", least, asked)
	case asked != 0:
		return asked / units.MiB * units.MiB, nil
	}
	// The need is an estimate that leaves out programs and queued packets, and memory that stays unused costs the host little.
	ample := max(usualMemory, roundUp(least+needed/2+units.GiB))
	if size := min(ample, roundDown(most)); size >= least {
		return size, nil
	}
	return most / units.MiB * units.MiB, nil
}

// roundDown keeps three significant bits, as in 4, 5, 6, 7, 8, 10 and 12 GiB.
// Each size needs a snapshot of its own, so there should be few.
func roundDown(size units.Size) units.Size { return size &^ (roundingStep(size) - 1) }

func roundUp(size units.Size) units.Size { return roundDown(size + roundingStep(size) - 1) }

func roundingStep(size units.Size) units.Size { return 1 << max(0, bits.Len64(uint64(size))-3) }

// sizeGuest returns the memory for a guest on this host.
func sizeGuest(asked, needed units.Size) (units.Size, error) {
	host, err := memory.NewGauge().Level()
	if err != nil {
		return 0, err
	}
	return chooseMemory(asked, needed, host)
}

// outOfMemory returns an error if a lack of memory explains the status or the error that a
// command has ended with. It may end the machine. host has watched the host since the guest began.
func outOfMemory(m *qemu.Machine, host memory.Watch, status int, err error) error {
	const killed = 128 + int(syscall.SIGKILL)
	if status != killed && !errors.Is(err, relay.ErrGuest) {
		return nil
	}
	switch onHost := host.Check(); {
	case status == killed && m.Printed("Out of memory: Killed process"), m.Printed("System is deadlocked on memory"):
		return fmt.Errorf("%w in the guest, which has %v, so the results are incomplete; --memory or PCEPLAB_MEMORY gives it more",
			memory.ErrExhausted, m.Memory)
	case m.WasKilled() && onHost != nil:
		return fmt.Errorf("QEMU was killed, so the results are incomplete; the host's %w", onHost)
	}
	return nil
}
