package pcc

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// redefine updates the LSP named own, and returns the PCReq that follows the revocation of its delegation.
func (r *rig) redefine(definition topologies.LSP) pcep.Request {
	r.Helper()
	r.check(r.client.Update(r.Context(), definition))
	sent := r.received()
	r.expect(sent, "own up abd", "PCReq")
	if r.Failed() {
		r.FailNow()
	}
	return sent[1].(*pcep.PCReq).Requests[0]
}

func (r *rig) pathReply(request pcep.Request, path string) pcep.Reply {
	return pcep.Reply{RP: request.RP, Paths: []pcep.Path{{ERO: pinned(te.SRMPLS, r.ports(path))}}}
}

// withOwnLSP starts a client whose delegated LSP named own is on abd. given is the path in its definition.
func withOwnLSP(t *testing.T, given string, test func(*rig)) {
	connected(t, setup{}, func(r *rig) {
		r.check(r.client.Create(r.Context(), r.own("own", given, pm.Config{})))
		r.update("abd", pm.Config{})
		test(r)
	})
}

func TestUpdateHasThePathComputedAnew(t *testing.T) {
	for _, tt := range []struct {
		name, before string
		change       func(*rig, *topologies.LSP)
	}{
		{"path: []", "abd", func(*rig, *topologies.LSP) {}},
		{"via", "", func(r *rig, l *topologies.LSP) { l.Via = []topologies.Waypoint{{Node: r.nodeNamed("c")}} }},
		{"bounds", "", func(_ *rig, l *topologies.LSP) { l.Bounds.Delay = new(time.Millisecond) }},
	} {
		t.Run(tt.name, func(t *testing.T) {
			withOwnLSP(t, tt.before, func(r *rig) {
				next := r.own("own", "", pm.Config{})
				tt.change(r, &next)
				request := r.redefine(next)
				r.equal("constraints", request.Constraints(), next.Constraints)
				r.equal("IRO", request.IRO.Present(), next.Via != nil)
				r.equal("PLSP-ID", request.LSP.ID, pcep.PLSPID(1))
				r.equal("the R bit, which asks to leave the path", request.Reoptimize, false)
				r.expectPath("own", "abd")
				r.expect(r.update("acd", pm.Config{}), "error 19/1 srp[2]")

				r.expect(r.answer(r.pathReply(request, "acd")), "own up acd D")
				r.expectPath("own", "acd")

				next.Measure = delay
				r.check(r.client.Update(r.Context(), next))
				r.expect(r.received(), "own up acd D +delay")
			})
		})
	}
}

func TestAnLSPThatDoesNotMoveIsDelegatedAgain(t *testing.T) {
	for name, answer := range map[string]func(*rig, pcep.Request) []pcep.Message{
		"the same path": func(r *rig, q pcep.Request) []pcep.Message { return r.answer(r.pathReply(q, "abd")) },
		"NO-PATH": func(r *rig, q pcep.Request) []pcep.Message {
			return r.answer(pcep.Reply{RP: q.RP, NoPath: &pcep.NoPath{}})
		},
		"an error": func(r *rig, q pcep.Request) []pcep.Message {
			return r.ask(pcep.NewError(pcep.ErrUnsupportedParameter).ForRequest(q.ID))
		},
		"a cancellation": func(r *rig, q pcep.Request) []pcep.Message {
			cancel := pcep.Notification{Kind: pcep.CancelledByPCE, RequestIDs: []uint32{q.ID}}
			return r.ask(&pcep.PCNtf{Notifications: []pcep.Notification{cancel}})
		},
		"an explicit path meanwhile": func(r *rig, q pcep.Request) []pcep.Message {
			r.check(r.client.Update(r.Context(), r.own("own", "abd", pm.Config{})))
			return r.answer(r.pathReply(q, "acd"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			withOwnLSP(t, "abd", func(r *rig) {
				r.expect(answer(r, r.redefine(r.own("own", "", pm.Config{}))), "own up abd D")
			})
		})
	}
}

func TestOnlyTheLatestDefinitionsPathIsTaken(t *testing.T) {
	withOwnLSP(t, "abd", func(r *rig) {
		next := r.own("own", "", pm.Config{})
		outdated := r.redefine(next)
		next.Optimize = te.Delay
		r.redefine(next)
		r.expect(r.answer(r.pathReply(outdated, "abacd")))

		r.pce.Close(pcep.CloseNoReason)
		again := r.accept()
		r.expect(again, "own up abd S", "end", "PCReq")
		r.expect(r.answer(r.pathReply(again[2].(*pcep.PCReq).Requests[0], "acd")), "own up acd D")
	})
}
