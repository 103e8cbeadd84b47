package pcc

import (
	"fmt"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

var (
	delay     = pm.Config{Delay: &pm.Attributes[time.Duration]{Schedule: pm.DefaultSchedule(pm.Delay)}}
	loss      = pm.Config{Loss: &pm.Attributes[units.Ratio]{Schedule: pm.DefaultSchedule(pm.Loss)}}
	bandwidth = pm.Config{Bandwidth: &pm.Attributes[units.Rate]{Schedule: pm.DefaultSchedule(pm.Bandwidth)}}
	liveness  = pm.Config{Liveness: new(pm.DefaultSchedule(pm.Liveness))}

	boundedDelay = delayWith(func(a *pm.Attributes[time.Duration]) { a.Upper = 25 * time.Millisecond })

	up, down   = pm.Report{Liveness: pm.LivenessUp}, pm.Report{Liveness: pm.LivenessDown}
	fast, slow = delayOf(10*time.Millisecond, false), delayOf(30*time.Millisecond, true)
)

func delayWith(change func(*pm.Attributes[time.Duration])) pm.Config {
	a := *delay.Delay
	change(&a)
	return pm.Config{Delay: &a}
}

func lossWith(modes pm.Mode, method pm.Method) pm.Config {
	a := *loss.Loss
	a.Modes, a.Methods = modes, method
	return pm.Config{Loss: &a}
}

func delayOf(avg time.Duration, anomaly bool) pm.Report {
	stats := pm.DelayStats{Mode: pm.OneWay, Avg: pm.Reading[time.Duration]{Value: avg, Anomaly: anomaly, Present: true}}
	return pm.Report{Delay: &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{stats}}}
}

func (r *rig) nodeNamed(name string) *topologies.Node {
	node, err := r.topology.Node(name)
	r.check(err)
	return node
}

// ports returns those of a path written as "abd".
func (r *rig) ports(path string) []*topologies.Port {
	var ports []*topologies.Port
	for i := 1; i < len(path); i++ {
		port, err := r.topology.Between(path[i-1:i], path[i:i+1])
		r.check(err)
		ports = append(ports, port)
	}
	return ports
}

func (r *rig) own(name, path string, config pm.Config) topologies.LSP {
	return topologies.LSP{
		Name: name, From: r.nodeNamed("a"), To: r.nodeNamed("d"), Initiator: topologies.ByPCC, Path: r.ports(path), Measure: config,
	}
}

// initiate asks for an SR-MPLS LSP through b.
func (r *rig) initiate(name string, config pm.Config, changes ...func(*pcep.Initiation)) []pcep.Message {
	r.Helper()
	r.srp++
	n := pcep.Initiation{
		SRPID: r.srp, LSP: pcep.LSP{Name: name, Admin: true, Delegate: true}, ERO: pinned(te.SRMPLS, r.ports("abd")),
		Source: r.nodeNamed("a").RouterID, Destination: r.nodeNamed("d").RouterID, Attributes: pcep.Attributes{Measure: config},
	}
	for _, change := range changes {
		change(&n)
	}
	return r.ask(&pcep.PCInitiate{Initiations: []pcep.Initiation{n}})
}

func (r *rig) initiateByID(id pcep.PLSPID, remove bool) []pcep.Message {
	r.Helper()
	r.srp++
	return r.ask(&pcep.PCInitiate{Initiations: []pcep.Initiation{{SRPID: r.srp, Remove: remove, LSP: pcep.LSP{ID: id}}}})
}

// update changes the first LSP.
func (r *rig) update(path string, config pm.Config, changes ...func(*pcep.Update)) []pcep.Message {
	r.Helper()
	r.srp++
	u := pcep.Update{
		SRPID: r.srp, LSP: pcep.LSP{ID: 1, Admin: true, Delegate: true}, ERO: pinned(te.SRMPLS, r.ports(path)),
		Attributes: pcep.Attributes{Measure: config},
	}
	for _, change := range changes {
		change(&u)
	}
	return r.ask(&pcep.PCUpd{Updates: []pcep.Update{u}})
}

func (r *rig) notify(kind pcep.NotificationKind, duration time.Duration) []pcep.Message {
	r.Helper()
	return r.ask(&pcep.PCNtf{Notifications: []pcep.Notification{{Kind: kind, Duration: duration}}})
}

// words joins the words whose condition holds.
type words []string

func (w *words) add(holds bool, format string, args ...any) {
	if holds {
		*w = append(*w, fmt.Sprintf(format, args...))
	}
}

// summary says in a line what matters of a message. A report is the name, the
// state, the path, the LSP's flags, each attributes TLV with +, and each measurement with =.
func (r *rig) summary(message pcep.Message) string {
	var w words
	switch m := message.(type) {
	case *pcep.PCRpt:
		for i := range m.Reports {
			w.add(i > 0, "&")
			w.add(true, "%s", r.reportSummary(&m.Reports[i]))
		}
	case *pcep.PCErr:
		w.add(true, "error %v", m.Errors[0].Code)
		w.add(m.Errors[0].SRPIDs != nil, "srp%v", m.Errors[0].SRPIDs)
	case *pcep.PCNtf:
		w.add(m.Notifications[0].Kind == pcep.OverwhelmEntered, "overwhelmed %v", m.Notifications[0].Duration)
		w.add(m.Notifications[0].Kind == pcep.OverwhelmCleared, "cleared")
	default:
		w.add(true, "%v", m.MessageType())
	}
	return strings.Join(w, " ")
}

func (r *rig) reportSummary(report *pcep.Report) string {
	if report.EndOfSync() {
		return "end"
	}
	l, config, measured := report.LSP, report.Measure, report.Measured
	w := words{l.Name, l.State.String()}
	w.add(report.Lists == nil && !report.ERO.Empty(), "%s", r.pathOf(report.ERO))
	for _, list := range report.Lists {
		w.add(true, "%d:%s*%d:%v", list.ID, r.pathOf(list.ERO), list.Weight, list.State)
		w.add(list.Measured.Liveness != 0, "liveness=%v", list.Measured.Liveness)
	}
	for _, b := range l.Bindings {
		w.add(b.Remove, "-bsid=%v", b.SID)
		w.add(!b.Remove, "bsid=%v", b.SID)
	}
	w.add(l.Create, "C")
	w.add(l.Delegate, "D")
	w.add(l.Sync, "S")
	w.add(l.Remove, "R")
	w.add(report.SRPID != 0, "srp[%d]", report.SRPID)
	w.add(l.Error != 0, "code%d", l.Error)
	w.add(config.Delay != nil, "+delay")
	w.add(config.Loss != nil, "+loss")
	w.add(config.Bandwidth != nil, "+bandwidth")
	w.add(config.Liveness != nil, "+liveness")
	if measured.Delay != nil {
		w.add(measured.Delay.Status != pm.Active, "delay=%v", measured.Delay.Status)
		for _, s := range measured.Delay.Modes {
			w.add(true, "%v=%v", s.Mode, s.Avg.Value)
			w.add(s.Avg.Anomaly, "A")
		}
	}
	if measured.Loss != nil {
		w.add(true, "loss=%v", measured.Loss.Status)
	}
	if measured.Bandwidth != nil {
		w.add(true, "samples=%d", len(measured.Bandwidth.Samples))
	}
	w.add(measured.Liveness != 0, "liveness=%v", measured.Liveness)
	return strings.Join(w, " ")
}

// pathOf writes a route as "abd".
func (r *rig) pathOf(ero pcep.Route) string {
	segments, err := ero.Segments()
	r.check(err)
	return strings.Join(speaker.PathNames(r.topology, r.topology.Nodes[0], segments), "")
}

func firstReport(messages []pcep.Message) pcep.Report { return messages[0].(*pcep.PCRpt).Reports[0] }

// pinned returns the ERO that keeps a path on exactly these ports. With no ports it is empty.
func pinned(dataplane te.Dataplane, ports []*topologies.Port) pcep.Route {
	return pcep.ExplicitRoute(dataplane, speaker.Pin(dataplane, ports))
}
