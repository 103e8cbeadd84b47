// Package inventory is the one record of which LSPs a lab has, and of their definitions.
//
// It starts as the topology's LSPs, and follows the steps, the speakers' answers
// and their restarts. Checking a scenario walks through an inventory just as
// running it does, so both refuse the same things.
package inventory

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/topologies"
)

// maxNames bounds the LSPs that one scenario names, with the deleted ones.
const maxNames = 100_000

// ErrExists is wrapped when a new LSP has the name of one that exists.
var ErrExists = errors.New("exists already")

type state uint8

const (
	// present is an LSP that its initiator has, or is trying to set up.
	present state = iota
	// doubtful is an LSP that was refused, removed by its PCC, or forgotten at a
	// restart. Its name is free, but other steps may name it too, and then its speaker decides.
	doubtful
	// deleted is an LSP that a step removed. Only events may still name it.
	deleted
)

type entry struct {
	topologies.LSP
	state state
}

// Inventory is safe for concurrent use. It calls nothing while it holds its lock, except the argument of Restart.
type Inventory struct {
	topology   *topologies.Topology
	configured map[string]*topologies.LSP // the topology's

	mu      sync.Mutex
	changed map[string]entry // what is not, or may not be, as configured
	names   int              // in both maps together
	deleted int              // of the names

	open atomic.Bool
}

// New returns the inventory of a lab that has just started.
func New(t *topologies.Topology) *Inventory {
	inv := &Inventory{
		topology: t, configured: make(map[string]*topologies.LSP, len(t.LSPs)),
		changed: map[string]entry{}, names: len(t.LSPs),
	}
	for i := range t.LSPs {
		inv.configured[t.LSPs[i].Name] = &t.LSPs[i]
	}
	return inv
}

// get returns a name's entry. The caller holds mu.
func (inv *Inventory) get(name string) (e entry, known bool) {
	if e, known := inv.changed[name]; known {
		return e, true
	}
	if lsp := inv.configured[name]; lsp != nil {
		return entry{LSP: *lsp}, true
	}
	return entry{}, false
}

// put stores an entry, and keeps the counts. The caller holds mu.
func (inv *Inventory) put(e entry) {
	switch before, known := inv.get(e.Name); {
	case !known:
		inv.names++
	case before.state == deleted:
		inv.deleted--
	}
	if e.state == deleted {
		inv.deleted++
	}
	inv.changed[e.Name] = e
}

func (inv *Inventory) entry(name string) (e entry, known bool) {
	inv.mu.Lock()
	defer inv.mu.Unlock()
	return inv.get(name)
}

// Has reports whether an LSP of that name has ever been defined, so that an event may be about it.
func (inv *Inventory) Has(name string) bool {
	_, known := inv.entry(name)
	return known
}

// Open reports whether AllowForeign has been called.
func (inv *Inventory) Open() bool { return inv.open.Load() }

// AllowForeign says that from now on there may be LSPs that only a peer names. They get no entry.
func (inv *Inventory) AllowForeign() { inv.open.Store(true) }

// Names lists all that Has knows, in no order.
func (inv *Inventory) Names() []string {
	inv.mu.Lock()
	defer inv.mu.Unlock()
	names := slices.Collect(maps.Keys(inv.configured))
	for name := range inv.changed {
		if inv.configured[name] == nil {
			names = append(names, name)
		}
	}
	return names
}

// Get returns the definition in force of an LSP that has not been deleted.
func (inv *Inventory) Get(name string) (topologies.LSP, error) {
	switch e, known := inv.entry(name); {
	case known && e.state == deleted:
		return topologies.LSP{}, fmt.Errorf("LSP %q has been deleted", name)
	case known:
		return e.LSP, nil
	}
	if _, err := (match.Names{LSPs: inv}).ExpandLSP(name); err != nil {
		return topologies.LSP{}, err
	}
	return topologies.LSP{}, fmt.Errorf("%q stands for several LSPs, and this step takes one", name)
}

// Lookup returns the definition in force of an LSP that its initiator has, or is trying to set up.
func (inv *Inventory) Lookup(name string) (lsp topologies.LSP, exists bool) {
	if e, known := inv.entry(name); known && e.state == present {
		return e.LSP, true
	}
	return topologies.LSP{}, false
}

// Changed returns the definitions that may differ from the topology's, without the deleted LSPs.
func (inv *Inventory) Changed() (lsps []topologies.LSP) {
	inv.mu.Lock()
	defer inv.mu.Unlock()
	for _, e := range inv.changed {
		if e.state != deleted {
			lsps = append(lsps, e.LSP)
		}
	}
	return lsps
}

// CheckNew refuses LSPs that cannot all be created.
func (inv *Inventory) CheckNew(lsps []topologies.LSP) error {
	inv.mu.Lock()
	defer inv.mu.Unlock()
	existing, names := inv.names-inv.deleted, inv.names
	given := map[string]bool{}
	for _, lsp := range lsps {
		if err := checkLSP(inv.topology, lsp); err != nil {
			return err
		}
		switch e, known := inv.get(lsp.Name); {
		case given[lsp.Name] || known && e.state == present:
			return fmt.Errorf("LSP %q %w", lsp.Name, ErrExists)
		case !known:
			existing++
			names++
		case e.state == deleted:
			existing++
		}
		given[lsp.Name] = true
	}
	if existing > topofile.MaxLabLSPs || names > maxNames {
		return fmt.Errorf("this makes %d LSPs; a lab holds %d at once, and a scenario names %d in all",
			existing, topofile.MaxLabLSPs, maxNames)
	}
	return nil
}

// CheckUpdate refuses a definition that cannot replace the one in force, and otherwise returns that one.
func (inv *Inventory) CheckUpdate(lsp topologies.LSP) (before topologies.LSP, err error) {
	before, err = inv.Get(lsp.Name)
	if err != nil {
		return topologies.LSP{}, err
	}
	sameEnds := before.From == lsp.From && before.To == lsp.To
	if !sameEnds || before.Dataplane != lsp.Dataplane || before.Initiator != lsp.Initiator {
		return topologies.LSP{}, fmt.Errorf("an update cannot change the ends, the data plane or the initiator of LSP %q",
			lsp.Name)
	}
	if before.IPv6EndPoints != lsp.IPv6EndPoints || before.Color != lsp.Color || before.Groups != lsp.Groups {
		return topologies.LSP{}, fmt.Errorf("an update cannot change the end-points, the color or the groups of LSP %q", lsp.Name)
	}
	return before, checkLSP(inv.topology, lsp)
}

// Add enters an LSP that CheckNew has accepted.
func (inv *Inventory) Add(lsp topologies.LSP) {
	inv.mu.Lock()
	defer inv.mu.Unlock()
	inv.put(entry{LSP: lsp})
}

// Update stores a definition that CheckUpdate has accepted.
func (inv *Inventory) Update(lsp topologies.LSP) {
	inv.edit(lsp.Name, func(e *entry) { e.LSP = lsp })
}

// Doubt frees the name of an LSP whose creation was, or may have been, refused.
func (inv *Inventory) Doubt(name string) {
	inv.edit(name, func(e *entry) { e.state = doubtful })
}

// Delete records that a step has removed an LSP.
func (inv *Inventory) Delete(name string) {
	inv.edit(name, func(e *entry) { e.state = deleted })
}

// edit changes the entry of an LSP that is known and not deleted.
func (inv *Inventory) edit(name string, change func(*entry)) {
	inv.mu.Lock()
	defer inv.mu.Unlock()
	if e, known := inv.get(name); known && e.state != deleted {
		change(&e)
		inv.put(e)
	}
}

// Observe follows what a head-end reports: it may remove an LSP unasked, or turn out to have a doubtful one.
func (inv *Inventory) Observe(event events.Event) {
	body, ok := event.Body.(events.LSP)
	if !ok {
		return
	}
	reported := present
	if body.State == events.LSPRemoved {
		reported = doubtful
	}
	inv.mu.Lock()
	defer inv.mu.Unlock()
	e, known := inv.get(event.LSP)
	if known && e.From.Name == event.Peer && e.state != deleted && e.state != reported {
		e.state = reported
		inv.put(e)
	}
}

// Restart follows a speaker that has forgotten all but the topology, and returns
// the definitions that this restores. initiates reports whether the speaker is
// an LSP's initiator. head is the speaker's node, or nil for a PCE.
func (inv *Inventory) Restart(head *topologies.Node, initiates func(topologies.LSP) bool) (restored []topologies.LSP) {
	inv.mu.Lock()
	defer inv.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(inv.changed)) {
		e, configured := inv.changed[name], inv.configured[name]
		switch {
		case configured != nil && initiates(*configured):
			e.LSP = reverted(*configured, e.LSP)
			restored = append(restored, e.LSP)
			if e.state == deleted {
				e.state = doubtful // the speaker is about to set it up again
			}
		case configured == nil && e.state == present && (e.From == head || initiates(e.LSP)):
			e.state = doubtful
		}
		inv.put(e)
	}
	return restored
}

// reverted returns an LSP's definition after its initiator has restarted. The
// parts that the NMS and another speaker hold are not forgotten.
func reverted(configured, latest topologies.LSP) topologies.LSP {
	if configured.MeasuredByNMS && latest.MeasuredByNMS {
		configured.Measure = latest.Measure
	}
	if configured.Initiator == topologies.ByPCE && configured.From == latest.From {
		configured.Local = latest.Local
	}
	return configured
}
