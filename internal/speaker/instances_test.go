package speaker

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

func TestMakeBeforeBreak(t *testing.T) {
	states := map[string]pcep.LSPState{"up": pcep.LSPUp, "active": pcep.LSPActive, "going-up": pcep.LSPGoingUp, "going-down": pcep.LSPGoingDown}
	routeOf := func(id uint16) pcep.Route {
		return pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 16000 + te.Label(id)}})
	}
	// A report is an LSP ID with its state, and so is what it says of the LSP.
	for _, c := range []struct {
		name          string
		dataplane     te.Dataplane
		reports, want string
	}{
		{"plain", te.MPLSTE, "1 up, 2 going-up, 2 up, 1 removed, 2 removed", "1 up, 1 up, 2 up, 2 up, removed"},
		{"aborted", te.MPLSTE, "1 up, 2 going-up, 2 removed, 1 removed", "1 up, 1 up, 1 up, removed"},
		{"the old path goes down first", te.MPLSTE, "1 up, 2 up, 1 going-down, 1 removed", "1 up, 2 up, 2 up, 2 up"},
		{"the new path goes again", te.MPLSTE, "1 up, 2 up, 2 removed", "1 up, 2 up, 1 up"},
		{"break before make", te.MPLSTE, "1 up, 2 going-up, 1 down, 2 up", "1 up, 1 up, 2 going-up, 2 up"},
		{"all-zero identifiers", te.MPLSTE, "1 up, 2 up, 0 removed", "1 up, 2 up, removed"},
		{"an instance that was never seen", te.MPLSTE, "2 up, 1 removed", "2 up, nothing"},
		{"too many", te.MPLSTE, "1 up, 2 down, 3 down, 4 down, 5 down, 6 down, 7 down, 8 down, 9 down", "1 up" + strings.Repeat(", 1 up", 8)},
		{"SR", te.SRMPLS, "1 up, 2 up, 1 down, 1 removed", "1 up, 2 up, 2 up, 2 up"},
		{"SR, aborted", te.SRMPLS, "1 up, 2 going-up, 2 removed", "1 up, 1 up, 1 up"},
		{"SR, never removing the old one", te.SRMPLS, "1 up, 2 up, 3 down, 3 removed", "1 up, 2 up, 3 down, removed"},
		{"SR, aborted while down", te.SRMPLS, "1 up, 2 down, 2 removed", "1 up, 1 up, 1 up"},
		{"SR, the old one stands by", te.SRMPLS, "1 active, 2 active, 1 up, 1 removed", "1 active, 2 active, 2 active, 2 active"},
		{"SR, removing only the new one", te.SRMPLS, "1 up, 2 up, 2 removed", "1 up, 2 up, removed"},
		{"SR, by turns", te.SRMPLS, "1 up, 2 up, 1 up, 1 down", "1 up, 2 up, 1 up, 1 down"},
	} {
		var instances InstancesWithAttributes
		var held Routes
		var got []string
		for line := range strings.SplitSeq(c.reports, ", ") {
			id, state := uint16(line[0]-'0'), line[2:]
			r := &pcep.Report{SRPID: 7, Dataplane: c.dataplane, ERO: routeOf(id)}
			r.LSP = pcep.LSP{ID: 1, State: states[state], Remove: state == "removed", Identifiers: pcep.Identifiers{LSPID: id}}
			switch whole := instances.Take(r, held); {
			case whole == nil:
				got = append(got, "nothing")
			case whole.LSP.Remove:
				got = append(got, "removed")
			default:
				leader := whole.LSP.Identifiers.LSPID
				if held.ERO = whole.ERO; whole.ERO != routeOf(leader) || whole.SRPID != r.SRPID {
					t.Errorf("%s: after %s, the LSP has another instance's route, or no SRP-ID-number", c.name, line)
				}
				got = append(got, fmt.Sprint(leader, " ", whole.LSP.State))
			}
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %q, want %s", c.name, got, c.want)
		}
	}
}

func TestAnInstanceKeepsItsOwnAttributesAndNothingUnknown(t *testing.T) {
	var in InstancesWithAttributes
	old := &pcep.Report{ActualBandwidth: 960, Attributes: pcep.Attributes{Bandwidth: 900}}
	old.LSP = pcep.LSP{State: pcep.LSPUp, Admin: true, Identifiers: pcep.Identifiers{LSPID: 1}}
	attempt := &pcep.Report{Attributes: pcep.Attributes{Bandwidth: 5, Unknown: []pcep.Object{{Class: 200}}}}
	attempt.LSP = pcep.LSP{State: pcep.LSPGoingUp, Identifiers: pcep.Identifiers{LSPID: 2}, Unknown: []pcep.TLV{{Type: 999}}}
	in.Take(old, Routes{})
	if got := in.Take(attempt, Routes{}); got.Bandwidth != 900 || got.ActualBandwidth != 960 || !got.LSP.Admin {
		t.Errorf("the instance that leads has another's attributes: %+v", got)
	}
	if got := in.instances.Stored()[1]; got.Unknown != nil || got.LSP.Unknown != nil {
		t.Errorf("what the codec does not know is stored: %+v", got)
	}
}
