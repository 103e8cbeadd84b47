package agent

import (
	"fmt"
	"os"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// startPacing marks the guest's time for the host, as long as the guest lasts.
func startPacing() error {
	ports, err := os.OpenFile("/dev/port", os.O_WRONLY, 0)
	if err != nil {
		return fmt.Errorf("the paced clock needs a kernel with CONFIG_DEVPORT: %w", err)
	}
	go func() {
		mark := []byte{0}
		for next := time.Now(); ; next = next.Add(wire.PaceInterval) {
			time.Sleep(time.Until(next))
			for range wire.PaceBytes {
				_, _ = ports.WriteAt(mark, wire.PacePort) // An I/O port has no way to fail.
			}
		}
	}()
	return nil
}
