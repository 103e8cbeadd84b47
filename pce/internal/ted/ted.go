// Package ted is the traffic engineering database: what the PCE believes about each link.
package ted

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pceplab/pceplab/pce/internal/history"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Link is one direction of a link.
type Link struct {
	Up            bool // the IGP uses it
	Foreign       bool // it leaves from a node of another domain, so only Up and IGP are known
	Silent        bool // none of its latest probes came back
	IGP, TE       uint32
	Delay, Jitter time.Duration
	Loss          units.Ratio
	Colors        te.Colors
	Capacity      units.Rate // 0 means unlimited
	Reserved      units.Rate
	Utilization   units.Ratio // LBU (RFC 8233, section 3.2.1)
}

// ReservedUtilization is the LRBU (RFC 8233, section 3.2.2), taking each LSP to use what it reserved.
func (l *Link) ReservedUtilization() units.Ratio {
	if l.Capacity == 0 {
		return 0
	}
	return units.Ratio(l.Reserved / l.Capacity)
}

// Reservation is the bandwidth that one LSP holds. The zero value holds nothing.
type Reservation struct {
	Path      []*topologies.Port
	Bandwidth units.Rate
}

// apply counts whole bytes, and at most twice what the link has. The sums are
// then exact, so releasing one reservation leaves the others as they were.
func (r Reservation) apply(links []Link, sign units.Rate) {
	for _, port := range r.Path {
		link := &links[port.Index]
		link.Reserved = max(0, link.Reserved+sign*units.Rate(math.Floor(float64(min(r.Bandwidth, 2*link.Capacity)))))
	}
}

// View is the database at one moment. It never changes, so a search needs no lock.
type View struct {
	Topology *topologies.Topology
	Links    []Link // by port index
	routes   *routes
	history  *history.History // by port index; shared by all views
	stale    chan struct{}
}

// Without returns the view with r released, so that an LSP that moves does not compete with itself.
func (v *View) Without(r Reservation) *View {
	if r.Bandwidth == 0 {
		return v
	}
	released := v.clone()
	r.apply(released.Links, -1)
	return released
}

// Stale is closed once the database has moved on from v.
func (v *View) Stale() <-chan struct{} { return v.stale }

func (v *View) clone() *View {
	return &View{
		Topology: v.Topology,
		Links:    slices.Clone(v.Links),
		routes:   v.routes,
		history:  v.history,
		stale:    v.stale,
	}
}

// DB is the database. It is safe for concurrent use.
type DB struct {
	mu     sync.Mutex
	view   *View
	shared bool // view has been handed out, so the next change must copy it

	damping float64
	learned []learned // by port index
}

// New returns a database with every link up and as the topology describes it.
// Given a domain, it holds the links that leave from the nodes of that domain.
func New(t *topologies.Topology, domain string) *DB {
	probing := cmp.Or(t.PCE.Probing, &topologies.Probing{Interval: time.Second, History: 1})
	view := &View{
		Topology: t,
		Links:    make([]Link, 2*len(t.Links)),
		routes:   newRoutes(t),
		history:  history.New(probing.Interval, probing.History),
		stale:    make(chan struct{}),
	}
	for _, link := range t.Links {
		for _, p := range link.Ends {
			if domain != "" && p.Node.Domain != domain {
				view.Links[p.Index] = Link{Up: true, Foreign: true, IGP: p.Metric}
				continue
			}
			view.Links[p.Index] = Link{
				Up: true, IGP: p.Metric, TE: p.TEMetric, Colors: p.Colors,
				Delay: p.Impairment.Delay, Jitter: p.Impairment.Jitter, Loss: p.Impairment.Loss,
				Capacity: p.Impairment.Rate, Utilization: p.Utilization,
			}
		}
	}
	return &DB{view: view, damping: float64(probing.Damping), learned: make([]learned, len(view.Links))}
}

// View returns the present state.
func (db *DB) View() *View {
	db.mu.Lock()
	defer db.mu.Unlock()
	db.shared = true
	return db.view
}

func (db *DB) change(f func(*View)) {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.shared {
		close(db.view.stale)
		db.view, db.shared = db.view.clone(), false
		db.view.stale = make(chan struct{})
	}
	f(db.view)
}

// Invalidate makes the present view stale, since something else that searches depend on has changed.
func (db *DB) Invalidate() { db.change(func(*View) {}) }

// SetUp brings both directions of a link up or down.
func (db *DB) SetUp(link *topologies.Link, up bool) {
	db.change(func(v *View) {
		for _, port := range link.Ends {
			v.Links[port.Index].Up = up
		}
		v.routes = newRoutes(v.Topology)
	})
}

// Reserve replaces one reservation with another.
func (db *DB) Reserve(old, next Reservation) {
	if old.Bandwidth == 0 && next.Bandwidth == 0 {
		return
	}
	db.change(func(v *View) {
		old.apply(v.Links, -1)
		next.apply(v.Links, +1)
	})
}
