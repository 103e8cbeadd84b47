package observe

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/pmreport"
	"github.com/pceplab/pceplab/internal/rules"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// lsp is an LSP with what the narrator needs to tell its next report from its last.
type lsp struct {
	LSP
	head     *topologies.Node
	ero, rro pcep.Route
	fault    pcep.LSPError
	instance uint16   // the LSP ID that Path and State are of
	others   []uint16 // the LSP IDs that were reported before it and have not been removed
}

// maxInstances is far more than make before break needs.
const maxInstances = 8

// reports makes the events of a PCRpt.
type reports struct{ *narrator }

func (r reports) tell(m *pcep.PCRpt, now time.Time) {
	for i := range m.Reports {
		switch report := &m.Reports[i]; {
		case report.EndOfSync():
			r.synced = true
		case report.LSP.ID == 0 || report.LSP.ID > pcep.MaxPLSPID:
		case report.LSP.Remove:
			r.tellRemoval(report)
		case report.ERO.Present():
			r.tellState(report, now)
		}
		delete(r.commands, m.Reports[i].SRPID)
	}
}

// tellRemoval leaves an LSP alone if only one of its instances is removed (RFC 8231, section 7.3).
func (r reports) tellRemoval(report *pcep.Report) {
	l, id := r.lsps[report.LSP.ID], report.LSP.Identifiers.LSPID
	switch {
	case l == nil:
		return
	case report.Removal || id == 0 || l.instance == 0:
	case id != l.instance:
		l.others = slices.DeleteFunc(l.others, func(other uint16) bool { return other == id })
		return
	case len(l.others) > 0 && l.Dataplane == te.MPLSTE:
		l.instance, l.others = l.others[len(l.others)-1], l.others[:len(l.others)-1]
		return
	}
	delete(r.lsps, l.ID)
	r.follower.Reported(r.ends[pcep.PCC], LSP{ID: l.ID, Name: l.Name, State: events.LSPRemoved})
	r.emit(pcep.PCE, l.Name, events.LSP{State: events.LSPRemoved, Error: uint32(report.LSP.Error)})
}

func (r reports) tellState(report *pcep.Report, now time.Time) {
	object := &report.LSP
	l := r.lsps[object.ID]
	first := l == nil
	rerouted := first || report.ERO != l.ero || report.RRO != l.rro
	if rerouted && cmp.Or(speaker.RouteFault(report.ERO), speaker.RouteFault(report.RRO)) != 0 {
		return
	}
	if first {
		l = &lsp{LSP: LSP{ID: object.ID, Name: cmp.Or(object.Name, fmt.Sprint("#", object.ID))}}
		l.head = cmp.Or(r.ends[pcep.PCC].Node, r.nodeAt(object.Identifiers.Source))
		remember(r.lsps, object.ID, l)
	}
	state := events.LSPState(object.State.String())
	_, answers := r.commands[report.SRPID]
	changed := state != l.State || object.Error != 0 && (object.Error != l.fault || answers)
	if rerouted {
		changed = r.setRoute(l, report) || changed
	}
	l.setInstance(object.Identifiers.LSPID)
	l.Dataplane, l.State, l.Delegated, l.fault = report.Dataplane, state, object.Delegate, object.Error
	l.Binding = bindingOf(object)
	if report.LSPA != nil || report.Measured.Empty() {
		l.Measure, l.Latest = report.Measure, pmreport.Within(report.Measure, l.Latest)
	}
	r.follower.Reported(r.ends[pcep.PCC], l.LSP)
	if changed {
		r.emit(pcep.PCE, l.Name, events.LSP{State: state, Path: speaker.NodeNames(l.Path), Error: uint32(object.Error)})
	}
	if !report.Measured.Empty() && r.takes(report.Measured, now) {
		for _, body := range events.FromReport(report.Measured, l.Measure) {
			r.emit(pcep.PCE, l.Name, body)
		}
		l.Latest = pmreport.Latest(l.Latest, report.Measured)
	}
}

// setRoute goes by the actual path if that fits the network, and else by the
// intended one. It reports whether the path has changed, which another spelling of it does not.
func (r reports) setRoute(l *lsp, report *pcep.Report) (moved bool) {
	path := r.resolve(l.head, report.RRO)
	if path == nil {
		path = r.resolve(l.head, report.ERO)
	}
	moved = !slices.Equal(path, l.Path) || path == nil && report.ERO != l.ero
	l.ero, l.rro, l.Path = report.ERO, report.RRO, path
	l.Tail = cmp.Or(r.nodeAt(report.LSP.Identifiers.Destination), l.Tail)
	if l.Tail == nil && path != nil {
		l.Tail = path[len(path)-1].Peer.Node
	}
	if moved {
		l.Latest = pm.Report{}
	}
	return moved
}

func (l *lsp) setInstance(id uint16) {
	if id != l.instance && l.instance != 0 {
		l.others = slices.DeleteFunc(l.others, func(other uint16) bool { return other == id })
		l.others = append(l.others[max(0, len(l.others)+1-maxInstances):], l.instance)
	}
	l.instance = id
}

// takes reports whether measurements count. Those that an Open rules out do
// not, nor do those that were on their way when the PCE became overwhelmed.
func (r reports) takes(measured pm.Report, now time.Time) bool {
	for _, open := range r.opens {
		if open != nil && r.ends[pcep.PCE].Codec.CheckReport(open.Measure, measured) != 0 {
			return false
		}
	}
	return r.overwhelmed.IsZero() || now.Sub(r.overwhelmed) >= rules.Crossing
}

// bindingOf reads TE-PATH-BINDING (RFC 9604, section 4), or the TLV that Cisco and FRR use for a label.
func bindingOf(object *pcep.LSP) te.Segment {
	const standardTLV, vendorTLV, labelShift = 55, 65505, 12
	const label, labelEntry, sid, sidWithStructure = 0, 1, 2, 3
	for _, t := range object.Unknown {
		switch v := t.Value; {
		case t.Type == vendorTLV && len(v) >= 6:
			return te.Segment{Label: te.Label(binary.BigEndian.Uint32(v[2:]) >> labelShift)}
		case t.Type != standardTLV || len(v) < 7:
		case v[0] == label || v[0] == labelEntry:
			return te.Segment{Label: te.Label(binary.BigEndian.Uint32(v[3:]) << 8 >> labelShift)}
		case (v[0] == sid || v[0] == sidWithStructure) && len(v) >= 20:
			return te.Segment{SID: netip.AddrFrom16([16]byte(v[4:]))}
		}
	}
	return te.Segment{}
}
