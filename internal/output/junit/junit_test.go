package junit

import (
	"strings"
	"testing"
	"time"
)

func TestClassNameHasNoStrayDot(t *testing.T) {
	for file, want := range map[string]string{
		"delay":                 "pceplab.delay",
		"./gold.yaml":           "pceplab.gold",
		"../labs/v1.2/a.b.yaml": "pceplab.labs.v1_2.a_b",
		"/dev/stdin":            "pceplab.dev.stdin",
	} {
		if got := className(file); got != want {
			t.Errorf("%s is the class %s, want %s", file, got, want)
		}
	}
}

func TestSuiteBeginsWithItsFirstCase(t *testing.T) {
	began := time.Date(2020, 1, 2, 4, 4, 5, 6, time.FixedZone("CET", 3600))
	var out strings.Builder
	err := Write(&out, []Case{{Outcome: Skipped}, {Name: "n", File: "gold.yaml", Began: began}, {Began: began.Add(time.Hour)}})
	for _, want := range []string{`timestamp="2020-01-02T03:04:05">`, `name="n" classname="pceplab.gold" file="gold.yaml"`} {
		if err != nil || !strings.Contains(out.String(), want) {
			t.Errorf("error %v, and no %s in\n%s", err, want, &out)
		}
	}
}
