package live

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestParseStep(t *testing.T) {
	step, err := parseStep([]byte(`{"impair": {"link": ["1", "null"], "delay": "30ms", "burst": "2.5"}}`))
	if err != nil || fmt.Sprint(step.Impair.Link.Link) != "[1 null]" || *step.Impair.Delay != 30*time.Millisecond || *step.Impair.Burst != 2.5 {
		t.Errorf("got %+v, %v", step.Impair, err)
	}
	for text, want := range map[string]string{
		`{"impair": {"link": ["a"], "loss": "200%"}}`:           `--loss: "200%" is not`,
		`{"fail": {"link": ["a"]}, "restore": {"link": ["a"]}}`: "a running lab takes one step",
		`[]`: "a running lab takes one step",
	} {
		if _, err := parseStep([]byte(text)); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
