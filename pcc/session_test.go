package pcc

import (
	"errors"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// The defaults of a node's keys.
const (
	redelegationTimeout = 30 * time.Second
	stateTimeout        = 5 * time.Minute
)

func TestOpenAnnouncesTheNode(t *testing.T) {
	connected(t, setup{node: "msd: 4, capabilities: {delay: [two-way], loss: [], bandwidth: false}"}, func(r *rig) {
		open := r.pce.Peer()
		r.equal("capabilities", open.Measure, pm.Capabilities{Delay: pm.TwoWay, Liveness: true})
		r.equal("the rest", []any{open.Update, open.Initiate, open.MSD, open.SRv6MSD}, []any{true, true, uint8(4), uint8(4)})
	})
}

func TestMissingCapabilityIsAnErrorAndAClose(t *testing.T) {
	mode := func(m pm.Mode) pm.Config { return delayWith(func(a *pm.Attributes[time.Duration]) { a.Modes = m }) }
	for _, tt := range []struct {
		has, want string
		asked     pm.Config
	}{
		{"delay: []", "19/221", delay},
		{"loss: []", "19/222", loss},
		{"delay: [one-way]", "19/223", mode(pm.TwoWay)},
		{"delay: [two-way]", "19/224", mode(pm.OneWay)},
		{"delay: [one-way]", "19/225", mode(pm.Loopback)},
		{"loss: [one-way]", "19/223", lossWith(pm.TwoWay, pm.Inferred)},
		{"loss: [two-way]", "19/224", lossWith(pm.OneWay, pm.Inferred)},
		{"loss: [one-way]", "19/225", lossWith(pm.Loopback, pm.Inferred)},
		{"loss: [direct]", "19/226", lossWith(pm.OneWay, pm.Inferred)},
		{"loss: [inferred]", "19/227", lossWith(pm.OneWay, pm.Direct)},
		{"bandwidth: false", "19/228", bandwidth},
		{"liveness: false", "19/229", liveness},
	} {
		for _, send := range []func(*rig) []pcep.Message{
			func(r *rig) []pcep.Message { return r.initiate("gold", tt.asked) },
			func(r *rig) []pcep.Message { return r.update("abd", tt.asked) },
		} {
			connected(t, setup{node: "capabilities: {" + tt.has + "}"}, func(r *rig) {
				r.initiate("first", pm.Config{})
				r.expect(send(r), "error "+tt.want+" srp[2]")
				r.equal("the end", r.pce.Wait().Cause, pcep.ClosedByPeer)
				r.equal("meters", len(r.running()), 0)
			})
		}
	}
}

func TestOnlyWhatBothAnnouncedIsSent(t *testing.T) {
	const lsps = "lsps: [{name: own, from: a, to: d, initiator: pcc, path: [b, d], measure: {delay: {modes: [one-way, two-way]}, loss: {}, bandwidth: {}, liveness: {}}}]"
	limit := func(open *pcep.Open) { open.Measure = pm.Capabilities{Delay: pm.OneWay} }
	both := delayOf(time.Millisecond, false)
	both.Delay.Modes = append(both.Delay.Modes, pm.DelayStats{Mode: pm.TwoWay, Avg: pm.Reading[time.Duration]{Value: time.Second, Present: true}})
	both.Liveness = pm.LivenessUp

	connected(t, setup{rest: lsps, open: limit}, func(r *rig) {
		r.meter().report(down)
		r.meter().report(both)
		r.expect(r.received(), "own up abd D +delay one-way=1ms")
		// The PCE sends back what it was shown, which must not turn the rest off.
		r.expect(r.update("acd", delay), "own up acd D srp[1] +delay")
		config, _ := r.meter().settings()
		r.equal("config", config, r.topology.LSPs[0].Measure)
		r.expect(r.update("acd", liveness), "error 19/229 srp[2]")
	})
	connected(t, setup{node: "ignore-capabilities: true", rest: lsps, open: limit}, func(r *rig) {
		r.meter().report(both)
		r.expect(r.received(), "own up abd D +delay +loss +bandwidth +liveness one-way=1ms two-way=1s liveness=up")
	})
}

func TestPCEsThatDoLess(t *testing.T) {
	const lsps = "lsps: [{name: sr, from: a, to: d, initiator: pcc}, {name: six, from: a, to: d, initiator: pcc, dataplane: srv6}]"
	run(t, setup{rest: lsps, open: func(o *pcep.Open) { *o = pcep.Open{} }}, func(r *rig) {
		r.expect(r.accept())
		r.expect(r.update("abd", pm.Config{}), "error 19/2 srp[1]")
		r.equal("the end", r.pce.Wait().Cause, pcep.ClosedByPeer)
	})
	run(t, setup{rest: lsps, open: func(o *pcep.Open) {
		*o = pcep.Open{Stateful: true, Dataplanes: []te.Dataplane{te.SRMPLS}}
	}}, func(r *rig) {
		r.expect(r.accept(), "sr down S", "end", "PCReq")
		r.expect(r.update("abd", pm.Config{}), "error 19/1 srp[1]")
		r.expect(r.initiate("gold", pm.Config{}), "error 2/0 srp[2]")
	})
}

func TestLSPsAndMeasurementsOutliveASession(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", liveness)
		r.pce.Close(pcep.CloseNoReason)
		r.equal("events", len(r.events()), 1)
		r.meter().report(down)
		r.expectPath("gold", "abd")
		r.expect(r.accept(), "gold up abd C D S +liveness", "end", "gold up abd C D +liveness liveness=down")
		r.expectEvents("session,state:up")
		r.expect(r.after(2 * stateTimeout))
	})
}

func TestRedelegationAndStateTimeouts(t *testing.T) {
	connected(t, setup{rest: "lsps: [{name: own, from: a, to: d, initiator: pcc, path: [b, d]}]"}, func(r *rig) {
		r.update("acd", loss)
		r.initiate("wanted", delay)
		r.initiate("forgotten", delay)
		r.pce.Drop()
		lost := time.Now()
		r.after(redelegationTimeout)
		r.expect(r.accept(), "own up acd D S +loss", "wanted up abd C S +delay", "forgotten up abd C S +delay", "end")
		r.expect(r.initiate("wanted", liveness), "wanted up abd C D srp[4] +liveness")
		r.expect(r.after(time.Until(lost.Add(stateTimeout))), "forgotten down abd C R")

		r.pce.Drop()
		r.after(stateTimeout - time.Second)
		r.expectPath("wanted", "abd")
		r.expectPath("own", "acd")
		r.after(time.Second)
		r.expectPath("wanted", "")
		r.expectPath("own", "abd")
		r.equal("meters", len(r.running()), 0)
	})
}

func TestReconnectionBacksOffAndSaysWhyOnce(t *testing.T) {
	run(t, setup{}, func(r *rig) {
		var waits []time.Duration
		for last := time.Now(); len(waits) < 7; last = time.Now() {
			r.check((<-r.dials).Close())
			waits = append(waits, time.Since(last)/time.Second)
		}
		r.equal("seconds between calls", waits, []time.Duration{0, 1, 2, 4, 8, 16, 16})
		r.events()
		time.Sleep(10 * time.Minute)
		r.expectEvents("session,state:down,reason:cannot connect: no answer")

		r.accept()
		time.Sleep(steadySession)
		r.pce.Drop()
		lost := time.Now()
		r.accept()
		r.equal("wait after a steady session", time.Since(lost), firstRetry)
	})
}

func TestRunLeavesNothingBehind(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", delay)
		r.stop()
		r.equal("the end", r.pce.Wait().Cause, pcep.ClosedByPeer)
		r.equal("LSPs and meters", len(r.paths)+len(r.running()), 0)
		r.equal("refused", errors.Is(r.client.Create(r.Context(), r.own("own", "abd", delay)), errStopped), true)
	})
}

func TestErrorsBecomeEventsAndRawBytesAreSent(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		r.initiate("gold", delay)
		r.ask(pcep.NewError(pcep.ErrCannotProcessReport).ForLSP(pcep.LSP{ID: 1}))
		r.expectEvents("error,lsp:gold,type:20,value:1,name:" + r.pce.Codec().ErrorName(pcep.ErrCannotProcessReport))
		r.check(r.client.SendRaw([]byte{0x20, 6, 0, 12, 13, 0x10, 0, 8, 0, 0, 5, 1}))
		r.expect(r.received(), "error 5/1")
		r.expect(r.ask(&pcep.PCRpt{Reports: []pcep.Report{{}}}), "error 2/0")
	})
}

func TestCounters(t *testing.T) {
	connected(t, setup{node: "overwhelm: {reports-per-second: 1}"}, func(r *rig) {
		r.initiate("gold", delay)
		r.meter().report(fast)
		r.update("abd", loss)
		r.notify(pcep.OverwhelmEntered, 0)
		status := r.client.Status()
		r.equal("held and overwhelmed", status.Held && status.Overwhelmed, true)
		r.equal("counters", status.Counters, Counters{
			Sent:     Tally{Opens: 1, Attributes: 3, Reports: 1, Notifications: 1},
			Received: Tally{Opens: 1, Attributes: 2, Notifications: 1},
			Ignored:  1,
		})
	})
}

func TestFiveUnknownRepliesEndTheSession(t *testing.T) {
	connected(t, setup{}, func(r *rig) {
		stray := &pcep.PCRep{Replies: []pcep.Reply{{RP: pcep.RP{ID: 77}, NoPath: &pcep.NoPath{}}}}
		for range 5 {
			r.expect(r.ask(stray), "error 8/0")
		}
		r.equal("reason", r.pce.Wait().Reason, pcep.CloseUnknownRequests)
	})
}
