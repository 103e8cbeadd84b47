package pcc

import (
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

const split = `lsps:
- {name: split, from: a, to: d, initiator: pcc, color: 7, paths: [{path: [b, d], weight: 3}, {path: [c, d]}], measure: {liveness: {}}}`

// lists returns segment lists of weight 1, numbered from 1.
func (r *rig) lists(paths ...string) []pcep.SegmentList {
	var lists []pcep.SegmentList
	for i, path := range paths {
		lists = append(lists, pcep.SegmentList{ID: te.PathID(i + 1), Weight: 1, ERO: pinned(te.SRMPLS, r.ports(path))})
	}
	return lists
}

func TestEachSegmentListIsMeasuredAndReportedByItself(t *testing.T) {
	connected(t, steered.with(split), func(r *rig) {
		const rest = " bsid=900 D +liveness"
		r.expectSteerings("900 abd*3 acd*1")
		first, second := r.running()[0], r.running()[1]
		second.report(up)
		r.expect(r.received(), "split active 1:abd*3:active 2:acd*1:active liveness=up"+rest)

		first.report(down)
		r.expect(r.received(), "split active 1:abd*3:active liveness=down 2:acd*1:active"+rest, "split active 1:abd*3:down 2:acd*1:active"+rest)
		r.expectSteerings("900 acd*1")
		r.expect(r.fail("c"), "split down 1:abd*3:down 2:acd*1:down"+rest)
		r.expectSteerings("900")
		r.fail("")
		first.report(up)
		r.expectSteerings("900 abd*3 acd*1")
	})
}

func TestAnUpdateChangesOnlyTheListsThatDiffer(t *testing.T) {
	connected(t, steered.with(split), func(r *rig) {
		update := func(lists []pcep.SegmentList) []pcep.Message {
			return r.update("", liveness, func(u *pcep.Update) { u.Lists = lists })
		}
		first, second := r.running()[0], r.running()[1]
		update(r.lists("abd", "abacd", "acd"))
		_, unmoved := first.settings()
		_, moved := second.settings()
		r.equal("reroutes and meters", []int{unmoved, moved, len(r.running())}, []int{0, 1, 3})
		r.expectSteerings("900 abd*1 abacd*1 acd*1")

		r.plane.refused = "acabd"
		r.equal("error", firstReport(update(r.lists("acd", "abacd", "acd", "abd", "acabd"))).LSP.Error, pcep.LSPErrorInternal)
		r.expectSteerings("900 abd*1 abacd*1 acd*1")
		r.equal("paths", len(r.paths), 3)

		r.expect(r.update("acd", liveness), "split active acd bsid=900 D srp[3] +liveness")
		r.equal("paths and meters", []int{len(r.paths), len(r.running())}, []int{1, 1})
		r.expectSteerings("900 acd*1")
	})
}

func TestSegmentListsOfAPCE(t *testing.T) {
	for _, tt := range []struct {
		name, want string
		change     func(*rig, *pcep.Initiation)
	}{
		{"no Path ID", "split up 2:abd*1:active 1:acd*1:active C D", func(_ *rig, n *pcep.Initiation) { n.Lists[0].ID, n.Lists[1].ID = 0, 1 }},
		{"weight 0", "split up 1:abd*0:down 2:acd*1:active C D", func(_ *rig, n *pcep.Initiation) { n.Lists[0].Weight = 0 }},
		{"no valid list", "split down 1:abd*0:down 2:acd*0:down C D", func(_ *rig, n *pcep.Initiation) { n.Lists[0].Weight, n.Lists[1].Weight = 0, 0 }},
		{"a reverse path", "split up 1:abd*1:active C D", func(_ *rig, n *pcep.Initiation) { n.Lists[1].Reverse = true }},
		{"one Path ID twice", "error 10/38", func(_ *rig, n *pcep.Initiation) { n.Lists[1].ID = 1 }},
		{"a backup", "error 19/20", func(_ *rig, n *pcep.Initiation) { n.Lists[1].Backup = true }},
		{"another tail", "error 24/1", func(r *rig, n *pcep.Initiation) { n.Lists = r.lists("abd", "ac", "acd") }},
		{"256 segments", "error 4/4", func(r *rig, n *pcep.Initiation) {
			n.Lists = r.lists(slices.Repeat([]string{strings.Repeat("ab", 16) + "d"}, 8)...)
		}},
		{"nine", "error 4/4", func(r *rig, n *pcep.Initiation) { n.Lists = r.lists(slices.Repeat([]string{"abd"}, 9)...) }},
	} {
		t.Run(tt.name, func(t *testing.T) {
			connected(t, steered, func(r *rig) {
				two := func(n *pcep.Initiation) { n.Lists = r.lists("abd", "acd") }
				r.expect(r.initiate("split", pm.Config{}, two, func(n *pcep.Initiation) { tt.change(r, n) }), tt.want+" srp[1]")
			})
		})
	}
}

func TestAPCEWithoutMultipathHearsOfTheFirstListAndThatIsTold(t *testing.T) {
	run(t, setup{steers: true, rest: split}, func(r *rig) {
		r.expect(r.accept(), "split active abd bsid=900 D S +liveness", "end")
		r.running()[1].report(up)
		r.running()[0].report(up)
		r.expect(r.received(), "split active abd bsid=900 D +liveness liveness=up")
		r.update("", liveness)
		r.expectEvents("session,state:up",
			"refusal,lsp:split,reason:only its first segment list is reported, since not both Opens have MULTIPATH-CAP")
	})
}
