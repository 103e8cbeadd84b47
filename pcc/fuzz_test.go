package pcc

import (
	"testing"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Whatever a PCE sends, the client goes on: it calls again, and takes the next PCE's requests.
func FuzzPCE(f *testing.F) {
	s := steered.with("lsps: [{name: own, from: a, to: d, initiator: pcc, path: [b, d], measure: {liveness: {}}, local: {on-down: protect, protection: [c, d]}}]")
	topology, err := s.parse()
	if err != nil {
		f.Fatal(err)
	}
	r := &rig{TB: f, router: &router{topology: topology}}
	all := pm.Config{Delay: boundedDelay.Delay, Loss: loss.Loss, Bandwidth: bandwidth.Bandwidth, Liveness: liveness.Liveness}
	codec := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	for _, dataplane := range []te.Dataplane{te.SRMPLS, te.SRv6, te.MPLSTE} {
		ero, attributes := pinned(dataplane, r.ports("acd")), pcep.Attributes{Measure: all}
		var seed []byte
		for _, m := range []pcep.Message{
			&pcep.PCInitiate{Initiations: []pcep.Initiation{{
				SRPID: 1, Dataplane: dataplane, LSP: pcep.LSP{Name: "gold", Admin: true, Delegate: true}, ERO: ero, Attributes: attributes,
				Source: speaker.EndPoint(r.nodeNamed("a"), dataplane), Destination: speaker.EndPoint(r.nodeNamed("d"), dataplane),
			}}},
			&pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.OverwhelmEntered, Duration: time.Second}}},
			&pcep.PCUpd{Updates: []pcep.Update{{SRPID: 2, Dataplane: dataplane, LSP: pcep.LSP{ID: 1, Admin: true, Delegate: true}, ERO: ero, Attributes: attributes}}},
			&pcep.PCRep{Replies: []pcep.Reply{{RP: pcep.RP{ID: 1, Dataplane: dataplane}, Paths: []pcep.Path{{ERO: ero}}}}},
			&pcep.PCInitiate{Initiations: []pcep.Initiation{{SRPID: 3, Dataplane: dataplane, Remove: true, LSP: pcep.LSP{ID: 2}}}},
			pcep.NewError(pcep.ErrCannotProcessReport).ForLSP(pcep.LSP{ID: 1}),
		} {
			seed, err = codec.Append(seed, m)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(seed)
		}
	}
	policy := pcep.Initiation{SRPID: 1, LSP: pcep.LSP{Name: "gold", Admin: true, Delegate: true}, Lists: r.lists("abd", "acd")}
	policy.Measure, policy.Associations = all, []pcep.Association{protectionGroup(pcep.OneToN, false), group(pcep.SRBidirectional, 1)}
	withBinding(4321)(&policy)
	inPolicy(r.candidate(200, 1), topofile.AssociationEncoding|topofile.CiscoEncoding)(&policy)
	update := pcep.Update{SRPID: 2, LSP: policy.LSP, Lists: r.lists("acd"), Attributes: policy.Attributes}
	update.LSP.ID = 1
	var seed []byte
	for _, m := range []pcep.Message{&pcep.PCInitiate{Initiations: []pcep.Initiation{policy}}, &pcep.PCUpd{Updates: []pcep.Update{update}}} {
		if seed, err = codec.Append(seed, m); err != nil {
			f.Fatal(err)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		connected(t, s, func(r *rig) {
			r.request(topologies.Request{})
			r.check(r.pce.SendRaw(data))
			r.after(time.Minute)
			for _, m := range r.running() {
				m.report(down)
			}
			r.pce.Close(pcep.CloseNoReason)
			r.accept()
			answers := r.initiate("from the next PCE", delay)
			r.equal("state", firstReport(answers).LSP.State, pcep.LSPUp)
		})
	})
}
