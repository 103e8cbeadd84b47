package report_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/report/reporttest"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/pcep"
)

const pair = `{nodes: {a, b}, links: [{ends: [a, b], delay: 5ms}], lsps: [{name: gold, from: a, to: b}]}`

// data is the part of a page's JSON that these tests read.
type data struct {
	Facts  struct{ Name string }
	Events [][]any
	Kinds  []struct {
		Name   string
		Fields []string
	}
	Messages struct {
		Speakers []struct{ Name string }
		Rungs    []rung
		Note     string
	}
}

type rung struct {
	t, from, to         int
	kind, summary, text string
}

func (r *rung) UnmarshalJSON(row []byte) error {
	return json.Unmarshal(row, &[]any{&r.t, &r.from, &r.to, &r.kind, &r.summary, &r.text})
}

func write(t *testing.T, run report.Run) string {
	t.Helper()
	var page strings.Builder
	if err := report.Write(&page, run); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// dataOf ends the data where a browser does.
func dataOf(t *testing.T, page string) data {
	t.Helper()
	_, rest, _ := strings.Cut(page, `id="data">`)
	text, _, _ := strings.Cut(rest, "</script")
	return parse[data](t, text)
}

func parse[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %.200q", err, text)
	}
	return value
}

func TestPagesAreRecognizedAsOurs(t *testing.T) {
	var index strings.Builder
	if err := report.WriteIndex(&index, nil); err != nil {
		t.Fatal(err)
	}
	for _, page := range []string{write(t, report.Run{Name: strings.Repeat("long ", 200)}), index.String()} {
		if !strings.Contains(page[:400], results.Generator) {
			t.Errorf("no generator in %q", page[:400])
		}
	}
}

func TestThePageCarriesTheLicenceOfUPlot(t *testing.T) {
	if !strings.Contains(write(t, report.Run{}), "Permission is hereby granted") {
		t.Error("the licence is missing")
	}
}

func TestNamesCannotEndTheirElement(t *testing.T) {
	const name = `</script></title><!-- <script>`
	page := write(t, report.Run{Name: name, Events: []events.Event{{LSP: name, Body: events.LSP{Path: []string{name}}}}})
	if got := dataOf(t, page).Facts.Name; got != name || strings.Contains(page, "<!--") {
		t.Errorf("the name came back as %q, or is in the page as markup", got)
	}
}

// fill gives every field a value that is not its zero.
func fill(v reflect.Value) {
	switch {
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			fill(field)
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case v.Kind() == reflect.String:
		v.SetString(`"<é>"`)
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanInt():
		v.SetInt(-7)
	case v.CanUint():
		v.SetUint(1)
	case v.CanFloat():
		v.SetFloat(0.25)
	}
}

func TestRowsSayWhatTheEventsFileSays(t *testing.T) {
	var list []events.Event
	for _, blank := range events.Bodies() {
		full := reflect.New(reflect.TypeOf(blank)).Elem()
		fill(full)
		for _, body := range []events.Body{blank, full.Interface().(events.Body)} {
			if _, err := json.Marshal(body); err == nil { // an enumeration need not have a name for zero
				list = append(list, events.Event{T: reporttest.At(1.5), At: "pce", Peer: "a", LSP: "gold", CopyOf: "two", Body: body})
			}
		}
	}
	got := dataOf(t, write(t, report.Run{Events: list}))
	if len(got.Events) != len(list) || len(got.Kinds) != len(events.Bodies()) {
		t.Fatalf("%d rows of %d kinds, want %d of %d", len(got.Events), len(got.Kinds), len(list), len(events.Bodies()))
	}
	for i, row := range got.Events {
		kind := got.Kinds[int(row[1].(float64))]
		want := parse[map[string]any](t, list[i].String())
		event := map[string]any{"t": row[0].(float64) / 1e6, "event": kind.Name, "at": row[2], "peer": row[3], "lsp": row[4], "copy_of": row[5]}
		for j, field := range kind.Fields {
			if _, present := want[field]; present || row[6+j] != nil {
				event[field] = row[6+j]
			}
		}
		if !reflect.DeepEqual(event, want) {
			t.Errorf("got  %v\nwant %v", event, want)
		}
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	reader, writer := io.Pipe()
	full := errors.New("the disk is full")
	reader.CloseWithError(full)
	if err := report.Write(writer, report.Run{}); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkWrite(b *testing.B) {
	small := reporttest.New(b, pair)
	for i := range 200 {
		small.Send(float64(i), "a", "pce", reporttest.DelayReport(1, 5000, false))
		small.Send(float64(i), "pce", "a", &pcep.Keepalive{})
		small.Heard(float64(i), "a", "gold", events.Warning{Text: "late"})
	}
	for name, run := range map[string]report.Run{"small": small.End(200), "large": reporttest.Large(b)} {
		b.Run(name, func(b *testing.B) {
			var page bytes.Buffer
			b.ReportAllocs()
			for b.Loop() {
				page.Reset()
				if err := report.Write(&page, run); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(page.Len())/1e6, "MB/page")
		})
	}
}
