package batch

import (
	"slices"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/topologies"
)

func TestTheFlagsThatNamePrograms(t *testing.T) {
	got, err := Substitutes{PCE: `sh -c 'echo "$A" {pce}' "two words"`, PCEControl: "true", PCC: "frr"}.Programs()
	if want := []string{"sh", "-c", `echo "$A" {pce}`, "two words"}; err != nil || !slices.Equal(got.PCE.Args, want) ||
		!slices.Equal(got.PCE.Control, []string{"true"}) || got.PCC.Kind != topologies.FRR {
		t.Errorf("got %+v and %+v, %v", got.PCE, got.PCC, err)
	}
	if got, err := (Substitutes{PCE: "[::1]:4189"}).Programs(); err != nil || got.PCE.Kind != topologies.Outside || got.PCC != nil {
		t.Errorf("got %+v, %v", got, err)
	}
	for given, want := range map[Substitutes]string{
		{PCE: "localhost:4189"}:          "--pce: \"localhost:4189\" is no IP address",
		{PCE: "0.0.0.0:4189"}:            "cannot be connected to",
		{PCE: "sh > log"}:                "an operator of the shell",
		{PCC: "sh 'open"}:                "--pcc: \"sh 'open\" has an open quote",
		{PCC: " "}:                       "has no command",
		{PCC: "./absent"}:                "no such file",
		{PCC: "frr", PCEControl: "true"}: "--pce: it is needed with its control command",
	} {
		if _, err := given.Programs(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", given, err, want)
		}
	}
}
