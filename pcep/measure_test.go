package pcep

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

func read[V pm.Value](v V, anomaly bool) pm.Reading[V] {
	return pm.Reading[V]{Value: v, Anomaly: anomaly, Present: true}
}

func measuring(c pm.Config) *PCUpd {
	return &PCUpd{[]Update{{SRPID: 7, LSP: delegated, ERO: twoLabels, Attributes: Attributes{LSPA: &defaultLSPA, Measure: c}}}}
}

func reporting(r pm.Report) *PCRpt {
	return &PCRpt{[]Report{{SRPID: 7, LSP: delegated, ERO: twoLabels, Measured: r}}}
}

// tlv and lspa work out the lengths around hex.
func tlv(typ uint16, value string) string {
	return fmt.Sprintf("%04x%04x %s ", typ, len(unhex(value)), value)
}

func lspa(tlvs ...string) []byte {
	body := "00000000 00000000 00000000 07070000 " + strings.Join(tlvs, " ")
	return wire(TypePCUpd, hexSRP, hexLSP, hexERO, fmt.Sprintf("0912%04x", 4+len(unhex(body))), body)
}

func measurementVectors() []vector {
	const ms, s = time.Millisecond, time.Second
	stats := func(mode pm.Mode, anomaly bool) pm.DelayStats {
		return pm.DelayStats{Mode: mode, Avg: read(10*ms, anomaly), Min: read(9*ms, false), Max: read(11*ms, anomaly), Variation: read(ms/10, false)}
	}
	return []vector{
		{"every attribute", draft11, measuring(pm.Config{
			Delay: &pm.Attributes[time.Duration]{
				Schedule: pm.Schedule{Modes: pm.OneWay | pm.TwoWay, Protocol: pm.STAMP, Transmit: 100 * ms, Interval: s, Report: 5 * s},
				Triggers: pm.Triggers[time.Duration]{Threshold: 2 * ms, Percent: 10, Minimum: ms, Upper: 25 * ms, Lower: 15 * ms},
			},
			Loss: &pm.Attributes[units.Ratio]{
				Schedule: pm.Schedule{Modes: pm.Loopback, Methods: pm.Direct, Protocol: pm.MPLSPM, Transmit: 10 * ms, Interval: 5 * s},
				Triggers: pm.Triggers[units.Ratio]{Upper: 0.03},
			},
			Bandwidth: &pm.Attributes[units.Rate]{Schedule: pm.Schedule{Interval: s, Report: 5 * s}, Triggers: pm.Triggers[units.Rate]{Threshold: units.Mbit}},
			Liveness:  &pm.Schedule{Modes: pm.Loopback, Protocol: pm.TWAMP, Transmit: 100 * ms, Interval: s},
		}), lspa(
			"fff4004c 00010004 00000003 00020004 00000064 00030008 00000001 00000002 00040004 00000001",
			"00050004 000007d0 00060008 14000000 000003e8 00070004 00000005 00080008 000061a8 00003a98",
			"fff50038 00010004 000000a0 00020004 0000000a 00030008 00000003 00000003 00040004 00000005 00070004 00000000 00080008 000f4240 00000000",
			"fff60020 00010004 00000100 00040004 00000001 00050004 47f42400 00070004 00000005",
			"fff70024 00010004 00000200 00020004 00000064 00030008 00000002 00000003 00040004 00000001")},
		{"every measurement", draft11, reporting(pm.Report{
			Bandwidth: &pm.BandwidthReport{Samples: []units.Rate{1000, 2000}},
			Delay:     &pm.DelayReport{Status: pm.Active, Modes: []pm.DelayStats{stats(pm.OneWay, true), stats(pm.TwoWay, false), stats(pm.Loopback, false)}},
			Loss:      &pm.LossReport{Status: pm.Failed, Tx: read[units.Ratio](0.03, true), Rx: read[units.Ratio](0, false), Totals: &pm.Totals{Sent: 100, Received: 97}},
			Liveness:  pm.LivenessDown,
		}), wire(TypePCRpt, hexSRP, hexLSP, hexERO, "05f0000c 447a0000 44fa0000 f8100008 00000001",
			"f8200008 80002710 f830000c 00002328 80002af8 f8400008 00000064",
			"f8500008 00002710 f860000c 00002328 00002af8 f8700008 00000064",
			"f8800008 00002710 f890000c 00002328 00002af8 f8a00008 00000064",
			"f9100008 00000002 f9200008 800f4240 f9300008 00000000 f940000c 00000064 00000061 fa100008 00000002")},
		{"draft-03 capabilities", draft03, &Open{Measure: pm.Capabilities{Delay: pm.OneWay | pm.TwoWay, Loss: pm.TwoWay, LossMethods: pm.Direct}},
			wire(TypeOpen, "01100018 20000000 fff00004 0000000f fff10004 00000015")},
		{"draft-03 attributes", draft03, measuring(pm.Config{
			Delay: &pm.Attributes[time.Duration]{
				Schedule: pm.Schedule{Modes: pm.OneWay | pm.TwoWay, Protocol: pm.STAMP, Transmit: 10 * ms, Interval: s, Report: 5 * s},
				Triggers: pm.Triggers[time.Duration]{Upper: 25 * ms},
			},
			Loss:      &pm.Attributes[units.Ratio]{Schedule: pm.Schedule{Modes: pm.TwoWay, Methods: pm.Direct, Protocol: pm.STAMP, Transmit: s, Interval: 300 * s, Report: 300 * s}},
			LossLimit: pm.Counts{Packets: 3, Bytes: 1500},
		}), lspa("fff40028 00010004 00000003 00020004 00000001 00030004 00000000 00040004 000061a8 00050004 00000005",
			"fff50030 00010004 00000002 00020004 0000012c 00030004 00000001 00040004 00000003 00050004 000005dc 00060004 0000012c")},
		{"draft-03 measurements", draft03, reporting(pm.Report{
			Delay: &pm.DelayReport{Modes: []pm.DelayStats{stats(pm.OneWay, false), stats(pm.TwoWay, false)}},
			Loss:  &pm.LossReport{TxLost: &pm.Counts{Packets: 3, Bytes: 300}, RxLost: &pm.Counts{Packets: 1, Bytes: 100}},
		}), wire(TypePCRpt, hexSRP, hexLSP, hexERO, "f8100008 00002710 f820000c 00002328 00002af8 f8300008 00000064",
			"f8400008 00002710 f850000c 00002328 00002af8 f8600008 00000064",
			"f9100008 00000003 f9200008 0000012c f9300008 00000001 f9400008 00000064")},
	}
}

func TestReceivedAttributes(t *testing.T) {
	const delay, loss, liveness, on = 65524, 65525, 65527, "00010004 00000001 "
	defaults := pm.Attributes[time.Duration]{Schedule: pm.DefaultSchedule(pm.Delay)}
	threshold := defaults
	threshold.Threshold = 2 * time.Millisecond
	for _, tt := range []struct {
		name, tlvs string
		want       pm.Config
		brokenKey  string
	}{
		{name: "defaults", tlvs: tlv(delay, on), want: pm.Config{Delay: &defaults}},
		{name: "loss is inferred by default", tlvs: tlv(loss, "00010004 00000008"), want: pm.Config{Loss: &pm.Attributes[units.Ratio]{Schedule: pm.DefaultSchedule(pm.Loss)}}},
		{name: "no flag of the feature", tlvs: tlv(delay, "00010004 00000200")},
		{name: "unknown and repeated sub-TLVs", tlvs: tlv(delay, on+"00630001 ff000000 00050004 000007d0 00050004 00000001"), want: pm.Config{Delay: &threshold}},
		{name: "a long threshold, value first", tlvs: tlv(delay, on+"00050008 000007d0 00000000"), want: pm.Config{Delay: &threshold}},
		{name: "a long threshold, value last", tlvs: tlv(delay, on+"00050008 00000000 000007d0"), want: pm.Config{Delay: &threshold}},
		{name: "no Measurement-Enable", tlvs: tlv(delay, "00040004 00000001"), brokenKey: "attributes"},
		{name: "a sub-TLV overruns", tlvs: tlv(delay, on+"00040008 00000001"), brokenKey: "attributes"},
		{name: "a wrong length", tlvs: tlv(delay, on+"00030004 00000001"), brokenKey: "protocol"},
		{name: "an unknown mode", tlvs: tlv(delay, on+"00030008 00000001 00000004"), brokenKey: "modes"},
		{name: "percentage 0", tlvs: tlv(delay, on+"00060008 00000000 00000000"), brokenKey: "threshold-percent"},
		{name: "interval 0", tlvs: tlv(delay, on+"00040004 00000000"), brokenKey: "interval"},
		{name: "a threshold beyond 24 bits", tlvs: tlv(delay, on+"00050004 01000000"), brokenKey: "threshold"},
		{name: "bounds the wrong way round", tlvs: tlv(delay, on+"00080008 00000001 00000002"), brokenKey: "lower"},
		{name: "one-way liveness", tlvs: tlv(liveness, "00010004 00000200 00030008 00000001 00000001"), brokenKey: "modes"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			u := mustDecode[*PCUpd](t, draft11, lspa(tt.tlvs)).Updates[0]
			err := u.CheckMeasure()
			if rule, _ := errors.AsType[*pm.RuleError](err); tt.brokenKey != "" {
				if rule == nil || rule.Key != tt.brokenKey {
					t.Errorf("the error is %v, want one about %s", err, tt.brokenKey)
				}
			} else if d := diff(tt.want, u.Measure); err != nil || d != "" {
				t.Errorf("error %v, and (-want +got):\n%s", err, d)
			}
		})
	}
}

func TestInvalidAttributesCanBeSent(t *testing.T) {
	for name, spoil := range map[string]func(*pm.Attributes[units.Ratio]){
		"no mode":        func(a *pm.Attributes[units.Ratio]) { a.Modes = 0 },
		"protocol":       func(a *pm.Attributes[units.Ratio]) { a.Protocol = 9 },
		"slow probes":    func(a *pm.Attributes[units.Ratio]) { a.Transmit = 2 * a.Interval },
		"percentage":     func(a *pm.Attributes[units.Ratio]) { a.Percent = 128 },
		"lone minimum":   func(a *pm.Attributes[units.Ratio]) { a.Minimum = 0.01 },
		"lone lower":     func(a *pm.Attributes[units.Ratio]) { a.Lower = 0.01 },
		"upper too high": func(a *pm.Attributes[units.Ratio]) { a.Upper = 0.9 },
	} {
		a := &pm.Attributes[units.Ratio]{Schedule: pm.DefaultSchedule(pm.Loss)}
		spoil(a)
		if mustDecode[*PCUpd](t, draft11, mustEncode(t, draft11, measuring(pm.Config{Loss: a}))).Updates[0].CheckMeasure() == nil {
			t.Errorf("%s: the receiver found nothing wrong", name)
		}
	}
}

func TestCarried(t *testing.T) {
	loss := &pm.Attributes[units.Ratio]{Schedule: pm.DefaultSchedule(pm.Loss), Triggers: pm.Triggers[units.Ratio]{Threshold: 1e-12, Upper: 0.02}}
	given := pm.Config{Loss: loss, Liveness: new(pm.DefaultSchedule(pm.Liveness))}
	once := draft11.Carried(given)
	if once.Loss.Upper != 0.02000001 || once.Loss.Threshold != pm.LossUnit || !draft11.Carried(once).Equal(once) {
		t.Errorf("draft-11 carries %+v, want whole units that stay as they are", once.Loss)
	}
	loss.Upper = pm.MaxLoss
	if err := draft11.Carried(given).Validate(); err != nil {
		t.Errorf("the highest bound arrives invalid: %v", err)
	}
	loss.Upper = 0.02
	if old := draft03.Carried(given); old.Liveness != nil || old.LossLimit.Packets != 6 {
		t.Errorf("draft-03 carries %+v, want no liveness, and 2%% of 300 probes", old)
	}
	if got := draft11.Announced(pm.Capabilities{Loss: pm.OneWay}); got.Loss != 0 {
		t.Errorf("loss is announced with no method: %+v", got)
	}
	want := pm.Capabilities{Delay: modes03, Loss: modes03, LossMethods: pm.AllMethods}
	if got := draft03.Announced(pm.AllCapabilities()); got != want {
		t.Errorf("draft-03 announces %+v, want %+v", got, want)
	}
}

func TestSaturation(t *testing.T) {
	sent := pm.Report{
		Delay: &pm.DelayReport{Modes: []pm.DelayStats{{Mode: pm.OneWay, Avg: read(time.Hour, true), Variation: read[time.Duration](0, false)}}},
		Loss:  &pm.LossReport{Tx: read[units.Ratio](1, false)},
	}
	want := wire(TypePCRpt, hexSRP, hexLSP, hexERO, "f8200008 80ffffff f8400008 00000001 f9200008 00fffffe")
	if got := mustEncode(t, draft11, reporting(sent)); !slices.Equal(got, want) {
		t.Errorf("encoded\n%x, want\n%x", got, want)
	}
}

func TestSamplesAreSplit(t *testing.T) {
	samples := make([]units.Rate, 100_000)
	for i := range samples {
		samples[i] = units.Rate(i)
	}
	var got []units.Rate
	var states int
	for data := mustEncode(t, draft11, reporting(pm.Report{Bandwidth: &pm.BandwidthReport{Samples: samples}, Liveness: pm.LivenessUp})); len(data) > 0; {
		n, _ := MessageLength(data)
		r := mustDecode[*PCRpt](t, draft11, data[:n]).Reports[0]
		got, states, data = append(got, r.Measured.Bandwidth.Samples...), states+int(r.Measured.Liveness), data[n:]
	}
	if !slices.Equal(got, samples) || states != 1 {
		t.Errorf("%d samples and %d liveness states arrived, want all in order and one", len(got), states)
	}
}

func TestCapabilityErrors(t *testing.T) {
	delay := func(m pm.Mode) pm.Config {
		return pm.Config{Delay: &pm.Attributes[time.Duration]{Schedule: pm.Schedule{Modes: m}}}
	}
	loss := func(m pm.Method) pm.Config {
		return pm.Config{Loss: &pm.Attributes[units.Ratio]{Schedule: pm.Schedule{Modes: pm.OneWay, Methods: m}}}
	}
	for _, tt := range []struct {
		has    pm.Capabilities
		config pm.Config
		report pm.Report
		want   uint8
		name   string
	}{
		{pm.Capabilities{}, delay(pm.OneWay), pm.Report{Delay: &pm.DelayReport{}}, 221, "delay"},
		{pm.Capabilities{}, loss(pm.Direct), pm.Report{Loss: &pm.LossReport{}}, 222, "loss"},
		{pm.Capabilities{Delay: pm.OneWay, Loss: pm.OneWay}, delay(pm.AllModes), pm.Report{Loss: &pm.LossReport{Rx: read[units.Ratio](0, false)}}, 223, "two-way"},
		{pm.Capabilities{Delay: pm.TwoWay}, delay(pm.OneWay), pm.Report{Delay: &pm.DelayReport{Modes: []pm.DelayStats{{Mode: pm.OneWay}}}}, 224, "one-way"},
		{pm.Capabilities{Delay: pm.TwoWay}, delay(pm.Loopback), pm.Report{}, 225, "loopback"},
		{pm.Capabilities{Loss: pm.OneWay, LossMethods: pm.Direct}, loss(pm.Inferred), pm.Report{}, 226, "inferred"},
		{pm.Capabilities{Loss: pm.OneWay, LossMethods: pm.Inferred}, loss(pm.Direct), pm.Report{}, 227, "direct"},
		{pm.Capabilities{}, pm.Config{Bandwidth: &pm.Attributes[units.Rate]{}}, pm.Report{Bandwidth: &pm.BandwidthReport{}}, 228, "bandwidth"},
		{pm.Capabilities{}, pm.Config{Liveness: &pm.Schedule{}}, pm.Report{Liveness: pm.LivenessUp}, 229, "liveness"},
	} {
		want := NewErrorCode(19, tt.want)
		if got := draft11.CheckConfig(tt.has, tt.config); got != want || !strings.HasPrefix(draft11.ErrorName(got), tt.name) {
			t.Errorf("attributes get %v (%s), want %v (%s)", got, draft11.ErrorName(got), want, tt.name)
		}
		if got := draft11.CheckReport(tt.has, tt.report); got != want && !tt.report.Empty() {
			t.Errorf("a report gets %v, want %v", got, want)
		}
		if all := pm.AllCapabilities(); draft11.CheckConfig(all, tt.config) != 0 || draft11.CheckReport(all, tt.report) != 0 {
			t.Errorf("%s is refused with every capability", tt.name)
		}
	}
}

func TestMismatchedPeers(t *testing.T) {
	measured := pm.Report{Delay: &pm.DelayReport{Modes: []pm.DelayStats{{Mode: pm.OneWay, Min: read(time.Second, false), Max: read(time.Second, false)}}}}
	m, err := draft11.Decode(mustEncode(t, draft03, reporting(measured)))
	if bad := decodeError(t, err); bad.Fatal || bad.Code != ErrMalformedObject || m.(*PCRpt).Reports[0].LSP.ID != 5 {
		t.Errorf("another dialect gives %+v, want an error that leaves the LSP's state", bad)
	}

	points := DefaultCodePoints()
	points.DelayClass = 252
	other := NewCodec(points, Draft11)
	data := mustEncode(t, other, reporting(measured))
	if r := mustDecode[*PCRpt](t, draft11, data).Reports[0]; !r.Measured.Empty() || len(r.Unknown) != 1 || r.Unknown[0].Class != 252 {
		t.Errorf("other code points give %+v, want one unknown object", r)
	}
	if d := diff(measured, mustDecode[*PCRpt](t, other, data).Reports[0].Measured); d != "" {
		t.Errorf("the same code points give (-want +got):\n%s", d)
	}
}
