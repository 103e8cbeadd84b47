package pce

import (
	"net/netip"
	"strings"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// script is a PCC that does only what a test tells it to.
type script struct {
	*pcep.Session
	b        *bench
	received chan pcep.Message
	lastID   pcep.PLSPID
}

func capable() pcep.Open {
	return pcep.Open{
		Keepalive: 30 * time.Second, DeadTimer: 2 * time.Minute, Update: true, Initiate: true,
		Dataplanes: []te.Dataplane{te.MPLSTE, te.SRMPLS, te.SRv6}, Measure: pm.AllCapabilities(),
	}
}

// modern is capable, with all that pceplab's own PCC announces for SR Policies and groups.
func modern() pcep.Open {
	open := capable()
	open.AssociationTypes = []pcep.AssociationType{1, 2, 4, 5, 6, 8}
	open.Color, open.SRPolicy = true, &pcep.SRPolicyCapability{}
	open.Multipath = &pcep.MultipathCapability{Paths: 8, Weight: true}
	return open
}

func (b *bench) dial(from netip.Addr, config pcep.Config) (*script, error) {
	session, err := pcep.Establish(b.t.Context(), must(b.listener.dial(from)), config)
	if err != nil {
		return nil, err
	}
	s := &script{Session: session, b: b, received: make(chan pcep.Message, 1000)}
	go func() {
		for m, err := session.Receive(); err == nil; m, err = session.Receive() {
			s.received <- m
		}
	}()
	b.t.Cleanup(func() {
		session.Drop()
		_ = session.Wait()
	})
	synctest.Wait()
	return s, nil
}

// connect opens a node's session, and synchronizes the given LSPs.
func (b *bench) connect(node string, open pcep.Open, lsps ...pcep.Report) *script {
	s := must(b.dial(b.node(node).RouterID, pcep.Config{Open: open}))
	for _, r := range lsps {
		r.LSP.Sync = true
		s.report(r)
	}
	s.report(pcep.Report{})
	return s
}

func (s *script) send(m pcep.Message) {
	s.b.t.Helper()
	if err := s.Send(m); err != nil {
		s.b.t.Fatal(err)
	}
	synctest.Wait()
}

func (s *script) report(r pcep.Report) { s.send(&pcep.PCRpt{Reports: []pcep.Report{r}}) }

func (s *script) measure(r pcep.Report, m pm.Report) {
	r.SRPID, r.Measured = 0, m
	s.report(r)
}

func (s *script) notify(n pcep.Notification) {
	s.send(&pcep.PCNtf{Notifications: []pcep.Notification{n}})
}

// next returns the message that the PCE has sent, which must be an M.
func next[M pcep.Message](s *script) M {
	s.b.t.Helper()
	synctest.Wait()
	var got pcep.Message
	if len(s.received) > 0 {
		got = <-s.received
	}
	m, ok := got.(M)
	if !ok {
		s.b.t.Fatalf("the PCE sent %T%+v, want a %T; its events are %v", got, got, m, s.b.events)
	}
	return m
}

func (s *script) quiet() {
	s.b.t.Helper()
	synctest.Wait()
	if len(s.received) > 0 {
		m := <-s.received
		s.b.t.Fatalf("the PCE sent %T%+v, want nothing", m, m)
	}
}

func (s *script) refusedWith(code pcep.ErrorCode) pcep.Error {
	s.b.t.Helper()
	e := next[*pcep.PCErr](s).Errors[0]
	equal(s.b.t, "error", e.Code, code)
	return e
}

func (s *script) initiation() pcep.Initiation {
	s.b.t.Helper()
	return next[*pcep.PCInitiate](s).Initiations[0]
}

func (s *script) update() pcep.Update {
	s.b.t.Helper()
	return next[*pcep.PCUpd](s).Updates[0]
}

// create agrees to the next PCInitiate, and returns the report that says so.
func (s *script) create() pcep.Report {
	s.b.t.Helper()
	n := s.initiation()
	s.lastID++
	r := pcep.Report{SRPID: n.SRPID, Dataplane: n.Dataplane, LSP: n.LSP, ERO: n.ERO, Lists: n.Lists, Attributes: n.Attributes}
	r.LSP.ID, r.LSP.Create, r.LSP.State = s.lastID, true, pcep.LSPUp
	s.report(r)
	r.SRPID = 0
	return r
}

// follow agrees to the next PCUpd.
func (s *script) follow(r pcep.Report) pcep.Report {
	s.b.t.Helper()
	u := s.update()
	equal(s.b.t, "LSP object", u.LSP, pcep.LSP{ID: r.LSP.ID, Delegate: true, Admin: true})
	r.SRPID, r.ERO, r.Attributes, r.LSP.State = u.SRPID, u.ERO, u.Attributes, pcep.LSPUp
	s.report(r)
	r.SRPID = 0
	return r
}

// own returns the report of a delegated SR-MPLS LSP from a to d. Without a path it is down.
func (b *bench) own(id pcep.PLSPID, name, path string, c te.Constraints) pcep.Report {
	r := pcep.Report{
		LSP: pcep.LSP{ID: id, Name: name, Delegate: true, Admin: true, Identifiers: pcep.Identifiers{
			Source: b.node("a").RouterID, Destination: b.node("d").RouterID, ExtendedID: b.node("a").RouterID,
		}},
		ERO: pcep.ExplicitRoute(te.SRMPLS, speaker.Pin(te.SRMPLS, b.path(path))), Attributes: pcep.NewAttributes(c),
	}
	if path != "" {
		r.LSP.State = pcep.LSPUp
	}
	return r
}

// names spells out a route from a.
func (b *bench) names(route pcep.Route) string { return b.namesFrom("a", route) }

func (b *bench) namesFrom(head string, route pcep.Route) string {
	return strings.Join(speaker.PathNames(b.topology, b.node(head), must(route.Segments())), " ")
}

func delay(avg time.Duration, anomaly bool) pm.Report {
	reading := pm.Reading[time.Duration]{Value: avg, Anomaly: anomaly, Present: true}
	return pm.Report{Delay: &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{{Mode: pm.OneWay, Avg: reading}}}}
}
