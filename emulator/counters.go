package emulator

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// counter is a device that nothing but one list's data passes.
type counter struct {
	port     Port
	receives bool   // the data arrives through it, and does not leave
	overhead uint64 // bytes around each IP packet
}

// total adds up counters, with bytes counted at the IP layer.
func total(counters []counter) (packets, bytes uint64, err error) {
	for _, c := range counters {
		counted, err := c.port.statistics()
		if err != nil {
			return 0, 0, err
		}
		frames, size := counted.TxPackets, counted.TxBytes
		if c.receives {
			frames, size = counted.RxPackets, counted.RxBytes
		}
		packets += frames
		bytes += size - frames*c.overhead
	}
	return packets, bytes, nil
}

// addCounters enters the two ends of a way through the tunnel. They stay when data takes another
// way, so that the totals never fall. The caller holds the tunnel's lock.
func (t *tunnel) addCounters(entry, exit counter) {
	t.entries, t.exits = append(slices.Clip(t.entries), entry), append(slices.Clip(t.exits), exit)
	t.tail.exits.Store(t.source, t.exits)
}

// counters reads what has entered the list. Probes call it, so it takes the network's
// lock, which SetCarrier holds while it sleeps, only to make the gates.
func (t *tunnel) counters() (packets, bytes uint64, err error) {
	needsGates, err := t.startCounting()
	if needsGates {
		err = t.refreshLSP()
	}
	if err != nil {
		return 0, 0, fmt.Errorf("the LSP has no counters: %w", err)
	}
	t.mu.Lock()
	entries := t.entries
	t.mu.Unlock()
	return total(entries)
}

// startCounting opens the access, unless data comes from a steering.
func (t *tunnel) startCounting() (needsGates bool, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counted = true
	if t.steered && !t.removed {
		return t.gates == nil, nil
	}
	_, err = t.openAccess()
	return false, err
}

func (t *tunnel) refreshLSP() error {
	t.head.network.mu.Lock()
	defer t.head.network.mu.Unlock()
	if t.head.tunnelOf(t.list) != t {
		return errRemoved
	}
	return t.head.refresh(t.head.lsps[t.list.LSP])
}

// setSteered says where data comes from, and makes the gates if they are needed. The caller holds the network's lock.
func (t *tunnel) setSteered(steered bool) (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.steered = steered; !steered || !t.counted || t.gates != nil {
		return nil
	}
	if t.gates, err = t.openGates(); err != nil {
		return fmt.Errorf("count the data of a list: %w", err)
	}
	t.addCounters(counter{port: t.gates.entry.port, overhead: t.gates.overhead}, counter{port: t.gates.exit.port})
	return nil
}

// closeCounters removes the devices for good. The caller holds the network's lock.
func (t *tunnel) closeCounters() (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.removed = true
	t.tail.exits.Delete(t.source)
	if t.access != nil {
		err = t.access.remove()
	}
	if t.gates != nil {
		err = errors.Join(err, t.gates.close())
	}
	return err
}

// Delivered counts the data packets that have left, at this tail, the LSP with the given source.
func (r *Router) Delivered(source netip.Addr) (packets uint64, ok bool) {
	exits, ok := r.exits.Load(source)
	if !ok {
		return 0, false
	}
	packets, _, err := total(exits.([]counter))
	return packets, err == nil
}
