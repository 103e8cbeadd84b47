package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report/reporttest"
	"github.com/pceplab/pceplab/pcep"
)

func TestTheLadderNamesSpeakersAndLSPs(t *testing.T) {
	b := reporttest.New(t, pair)
	b.Send(0.5, "a", "pce", reporttest.LSPUp(1, "gold"))
	b.Send(0.5, "b", "pce", reporttest.LSPUp(1, "blue"))
	b.Send(1, "a", "pce", &pcep.PCRpt{Reports: []pcep.Report{{}}})
	b.Send(2, "a", "pce", reporttest.DelayReport(1, time.Millisecond, true))
	b.Send(3, "b", "pce", reporttest.DelayReport(9, time.Millisecond, false))
	b.Send(4, "pce", "b", &pcep.PCInitiate{Initiations: []pcep.Initiation{{SRPID: 1, Remove: true, LSP: pcep.LSP{ID: 1}}}})
	b.Send(5, "pce", "a", &pcep.PCNtf{Notifications: []pcep.Notification{{Kind: pcep.OverwhelmEntered}}})
	b.SendBytes(6, "a", "pce", []byte{0x20, 10, 0, 8, 32, 0x10, 0, 40}) // an object longer than its message

	messages := dataOf(t, write(t, b.End(7))).Messages
	var got []string
	for _, r := range messages.Rungs {
		got = append(got, fmt.Sprintf("%d %s>%s %s %s", r.t, messages.Speakers[r.from].Name, messages.Speakers[r.to].Name, r.kind, r.summary))
	}
	want := []string{
		"500000 a>pce PCRpt gold up",
		"500000 b>pce PCRpt blue up",
		"1000000 a>pce PCRpt end of sync",
		"2000000 a>pce PCRpt gold delay anomaly",
		"3000000 b>pce PCRpt PLSP-ID 9 delay",
		"4000000 pce>b PCInitiate blue remove",
		"5000000 pce>a PCNtf overwhelm entered",
		"6000000 a>pce PCRpt ⚠ ",
	}
	if !slices.Equal(got, want) || messages.Note != "" {
		t.Errorf("got\n%s\n%s\nwant\n%s", strings.Join(got, "\n"), messages.Note, strings.Join(want, "\n"))
	}
}

func TestEachSenderIsReadWithItsOwnCodePoints(t *testing.T) {
	b := reporttest.New(t, `{nodes: {a: {codepoints: {delay-class: 200}}, b: }, links: [{ends: [a, b]}]}`)
	b.Send(1, "a", "pce", reporttest.DelayReport(1, 7*time.Millisecond, false))
	b.Send(2, "b", "pce", reporttest.DelayReport(1, 7*time.Millisecond, false))
	rungs := dataOf(t, write(t, b.End(3))).Messages.Rungs
	if len(rungs) != 2 || !strings.Contains(rungs[0].text, "one-way-average 7ms") || rungs[0].text != rungs[1].text {
		t.Errorf("got %+v", rungs)
	}
}

func TestADeviationStandsBesideItsMessage(t *testing.T) {
	b := reporttest.New(t, pair)
	b.Send(1, "a", "pce", &pcep.Keepalive{})
	b.Send(1, "b", "pce", &pcep.Keepalive{})
	b.Send(2, "b", "pce", &pcep.Keepalive{})
	run := b.End(9)
	run.Events = []events.Event{
		{T: time.Second, At: "pce", Peer: "b", Body: events.Deviation{Rule: "r/1", Level: events.Must, Text: "second", Message: "Keepalive", Offset: new(int64(4))}},
		{T: 8 * time.Second, At: "a", Peer: "pce", Body: events.Deviation{Rule: "r/2", Level: events.Should, Text: "silent"}},
	}
	var got []string
	for _, r := range dataOf(t, write(t, run)).Messages.Rungs {
		got = append(got, r.kind+" "+r.summary+" "+strings.TrimSpace(strings.TrimPrefix(r.text, "Keepalive, 4 bytes")))
	}
	want := []string{"Keepalive  ", "Keepalive  ", "Keepalive ⚠ · r/1 ! b broke r/1 (must): second", "deviation ⚠ · r/2 ! pce broke r/2 (should): silent"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestACaptureThatWasCutSaysSo(t *testing.T) {
	b := reporttest.New(t, pair)
	b.Send(1, "a", "pce", &pcep.Keepalive{})
	b.Send(2, "a", "pce", &pcep.Keepalive{})
	run := b.End(3)
	run.Capture = run.Capture[:len(run.Capture)-10]
	if got := dataOf(t, write(t, run)).Messages; len(got.Rungs) != 1 || !strings.Contains(got.Note, "first part") {
		t.Errorf("got %+v", got)
	}
}

func TestALongRunDecodesItsEndsAndWhatIsUnusual(t *testing.T) {
	const messages, unusual = 30_000, 20_000
	b := reporttest.New(t, pair)
	for i := range messages {
		if i == unusual {
			b.Send(float64(i), "a", "pce", pcep.NewError(pcep.ErrMalformedObject))
		} else {
			b.Send(float64(i), "a", "pce", reporttest.DelayReport(1, time.Millisecond, false))
		}
	}
	rungs := dataOf(t, write(t, b.End(messages))).Messages.Rungs
	for i, want := range map[int]bool{0: true, unusual - 1: false, unusual: true, messages - 1: true} {
		if got := rungs[i].text != ""; got != want {
			t.Errorf("message %d is decoded: %v, want %v", i, got, want)
		}
	}
}
