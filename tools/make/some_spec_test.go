package make_test

import (
	"os/exec"
	"strings"
	"testing"
)

func TestSuitesPassOnlyIfASpecRan(t *testing.T) {
	for suites, passes := range map[string]bool{
		"echo Ran 0 of 9 Specs; echo Ran 10 of 45 Specs": true,
		"echo Ran 0 of 9 Specs; echo Ran 0 of 45 Specs":  false,
		"echo testing: warning: no tests to run":         false,
		"echo Ran 9 of 9 Specs; false":                   false,
	} {
		output, err := exec.CommandContext(t.Context(), "./some-spec", "sh", "-c", suites).Output()
		if (err == nil) != passes || !strings.Contains(suites, strings.SplitN(string(output), "\n", 2)[0]) || len(output) == 0 {
			t.Errorf("%s: got %v, with %q", suites, err, output)
		}
	}
}
