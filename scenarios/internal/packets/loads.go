package packets

import (
	"errors"
	"maps"
	"sync"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Load is the traffic that a scenario has asked of one LSP.
type Load struct {
	Entry
	Rate units.Rate
	// Emulated says that the emulator has programmed the LSP. The traffic then
	// takes the emulator's own way in, which counts it for the measurements.
	Emulated bool
}

// Loads keeps each LSP's traffic flowing, however often the LSP goes and comes
// back. Its methods may be called concurrently, and under a speaker's lock.
type Loads struct {
	Streams traffic.Streams
	Network *emulator.Network // built with Streams, and set before the first load

	mu    sync.Mutex // is taken before the network's locks
	byLSP map[string]Load
}

// All returns the loads in force, by their LSPs' names.
func (l *Loads) All() map[string]Load {
	l.mu.Lock()
	defer l.mu.Unlock()
	return maps.Clone(l.byLSP)
}

// Get returns an LSP's load, whose Rate is 0 if it has none.
func (l *Loads) Get(lsp string) Load {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.byLSP[lsp]
}

// Set replaces an LSP's load; a Rate of 0 ends it. If the LSP is not set up, its
// first load is refused with traffic.ErrNotSetUp, and a change waits for Resume.
func (l *Loads) Set(lsp string, load Load) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	hadTraffic := l.Streams.Latest(lsp) != nil
	if err := l.restart(lsp, load); err != nil && (!hadTraffic || !errors.Is(err, traffic.ErrNotSetUp)) {
		return err
	}
	if l.byLSP == nil {
		l.byLSP = map[string]Load{}
	}
	l.byLSP[lsp] = load
	if load.Rate == 0 {
		delete(l.byLSP, lsp)
	}
	return nil
}

// Resume starts the traffic of an LSP that the emulator has just set up at head, if the LSP has a load.
func (l *Loads) Resume(head *topologies.Node, lsp string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if load := l.byLSP[lsp]; load.Head == head {
		return l.restart(lsp, load)
	}
	return nil
}

// Steer moves an LSP's traffic to an entry, if that has another binding than the one in use.
func (l *Loads) Steer(lsp string, entry Entry) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	load := l.byLSP[lsp]
	if load.Head != entry.Head || load.Binding == entry.Binding {
		return nil
	}
	load.Entry = entry
	l.byLSP[lsp] = load
	return l.restart(lsp, load)
}

func (l *Loads) restart(lsp string, load Load) error {
	switch err := l.Streams.Latest(lsp).Stop(); {
	case err != nil:
		return err
	case load.Emulated:
		return l.Network.Router(load.Head).SendTraffic(lsp, load.Rate)
	case load.Rate != 0:
		return load.inject(l.Network, &l.Streams, lsp, load.Rate)
	}
	return nil
}

// Close ends every load.
func (l *Loads) Close() (err error) {
	for lsp := range l.All() {
		err = errors.Join(err, l.Set(lsp, Load{}))
	}
	return err
}
