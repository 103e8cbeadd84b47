package events

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// These lines are the public format: a program that reads them must keep working.
func TestLines(t *testing.T) {
	for line, body := range map[string]Body{
		`"step","index":0,"action":"wait"`:                Step{Action: "wait"},
		`"session","state":"down","reason":"closed"`:      Session{State: SessionDown, Reason: "closed"},
		`"lsp","state":"up","path":["a","b"]`:             LSP{State: LSPUp, Path: []string{"a", "b"}},
		`"bandwidth","samples":[125000]`:                  Bandwidth{Samples: []BytesPerSecond{125000}},
		`"liveness","state":"down"`:                       Liveness{State: pm.LivenessDown},
		`"overwhelm","state":"entered","duration_s":10`:   Overwhelm{State: Entered, Duration: 10},
		`"error","type":19,"value":221,"name":"no delay"`: Error{Type: 19, Value: 221, Name: "no delay"},
	} {
		e, want := Event{T: 1500 * time.Millisecond, Body: body}, `{"t":1.5,"event":`+line+`}`
		if e.String() != want {
			t.Errorf("got %v, want %s", e, want)
		}
		var read Event
		if err := json.Unmarshal([]byte(want), &read); err != nil || !reflect.DeepEqual(read, e) {
			t.Errorf("%s reads as %v, %v", want, read, err)
		}
	}
}

func TestFromReport(t *testing.T) {
	twoModes := pm.Config{Delay: &pm.Attributes[time.Duration]{Schedule: pm.Schedule{Modes: pm.OneWay | pm.TwoWay}}}
	const noFlags = `"min_anomaly":false,"max_anomaly":false,"variation_anomaly":false`
	for name, c := range map[string]struct {
		report pm.Report
		want   []string
	}{
		"values without a status": {
			pm.Report{Delay: &pm.DelayReport{Modes: []pm.DelayStats{
				{Mode: pm.TwoWay, Avg: pm.Reading[time.Duration]{Value: time.Millisecond, Anomaly: true, Present: true}},
			}}},
			[]string{`{"mode":"two-way","status":"active","avg_us":1000,"anomaly":true,` + noFlags + `}`},
		},
		"a status without values": {
			pm.Report{Delay: &pm.DelayReport{Status: pm.Failed}},
			[]string{`{"mode":"one-way","status":"failed","anomaly":false,` + noFlags + `}`, `{"mode":"two-way","status":"failed","anomaly":false,` + noFlags + `}`},
		},
		"loss": {
			pm.Report{Loss: &pm.LossReport{Rx: pm.Reading[units.Ratio]{Value: 0.07, Anomaly: true, Present: true}, Totals: &pm.Totals{Sent: 100, Received: 93}}},
			[]string{`{"status":"active","rx_pct":7,"sent":100,"received":93,"anomaly":true,"tx_anomaly":false,"rx_anomaly":true}`},
		},
		"a sample that JSON cannot hold": {
			pm.Report{Bandwidth: &pm.BandwidthReport{Samples: []units.Rate{units.Rate(math.NaN())}}},
			[]string{`{"samples":[-1]}`},
		},
	} {
		var got []string
		for _, body := range FromReport(c.report, twoModes) {
			line, err := json.Marshal(body)
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, string(line))
		}
		if !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}
