package frr

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// FRR gives initiatedColor to what the PCE initiates without a color. Its own such LSPs have colors from firstColor on.
const (
	initiatedColor = 1
	firstColor     = 100
)

var metricNames = map[te.Metric]string{te.IGP: "igp", te.TE: "te", te.Hops: "hc", te.Delay: "pd", te.Jitter: "pdv", te.Loss: "pl"}

// policy writes the LSP at an index of the topology as a candidate path of the SR policy that has a color.
func (c *config) policy(lsp topologies.LSP, index int, color te.Color) error {
	const maxName = 63
	dash := strings.LastIndex(lsp.Name, "-")
	switch {
	case dash < 1 || dash == len(lsp.Name)-1 || len(lsp.Name) > maxName || strings.ContainsFunc(lsp.Name, notInWord):
		return errors.New("FRR names its LSPs POLICY-CANDIDATE, so give it a name such as gold-1, of at most 63 ASCII characters")
	case lsp.Dataplane != te.SRMPLS:
		return errors.New("FRR's PCC knows only sr-mpls")
	case lsp.Measure != (pm.Config{}):
		return errors.New("FRR does not measure")
	case len(lsp.Via) > 0:
		return errors.New("FRR cannot ask for a path via nodes or links")
	case lsp.Exclude.Places != nil || lsp.Exclude.SRLGs != nil:
		return errors.New("FRR cannot ask for a path that excludes nodes, links or SRLGs")
	case lsp.Disjoint.Group != 0:
		return errors.New("FRR lacks associations")
	case lackedBy(&lsp) != "":
		return errors.New("FRR lacks " + lackedBy(&lsp))
	}
	// FRR puts the name of a segment list between the quotes of an XPath as it is, so it cannot be the LSP's.
	segmentList := fmt.Sprint("list-", index)
	labels := lsp.Segments
	for _, port := range lsp.Path {
		labels = append(labels, te.SID{Label: port.SID})
	}
	if labels != nil {
		c.line(2, "segment-list %s", segmentList)
		for i, sid := range labels {
			c.line(3, "index %d mpls label %d", i+1, sid.Label)
		}
		c.line(2, "exit")
	}
	c.line(2, "policy color %d endpoint %v", color, lsp.To.RouterID)
	defer c.line(2, "exit")
	c.line(3, "name %s", lsp.Name[:dash])
	if !lsp.BindingSID.IsZero() {
		c.line(3, "binding-sid %v", lsp.BindingSID)
	}
	preference := te.DefaultPreference
	if lsp.Color != 0 {
		preference = lsp.Preference
	}
	if labels != nil {
		c.line(3, "candidate-path preference %d name %s explicit segment-list %s", preference, lsp.Name[dash+1:], segmentList)
		return nil
	}
	c.line(3, "candidate-path preference %d name %s dynamic", preference, lsp.Name[dash+1:])
	defer c.line(3, "exit")
	return c.constraints(lsp.Constraints)
}

// samePolicy reports whether two LSPs are candidate paths of one SR Policy.
func samePolicy(a, b *topologies.LSP) bool {
	return a.Color != 0 && a.Color == b.Color && a.From == b.From && a.To == b.To
}

// policyName returns the part of an LSP's name before its last dash.
func policyName(lsp *topologies.LSP) string {
	return lsp.Name[:max(0, strings.LastIndex(lsp.Name, "-"))]
}

// checkSiblings refuses a candidate path that FRR cannot have beside the earlier ones of its policy.
func checkSiblings(earlier []topologies.LSP, lsp topologies.LSP) error {
	for i := range earlier {
		other := &earlier[i]
		if samePolicy(other, &lsp) && (other.Preference == lsp.Preference || policyName(other) != policyName(&lsp)) {
			return fmt.Errorf("FRR needs it to have another preference than %q, and the same name up to the last dash", other.Name)
		}
	}
	return nil
}

// renamed returns a warning for each of a node's LSPs that FRR will report under another name. FRR
// refuses a policy the name of an earlier one, and keeps it without any. The names must have a dash.
func renamed(t *topologies.Topology, node *topologies.Node) (warnings []string) {
	first := map[string]*topologies.LSP{}
	for _, lsp := range t.LSPs {
		if !isOwn(lsp, node) {
			continue
		}
		dash := strings.LastIndex(lsp.Name, "-")
		if other, taken := first[lsp.Name[:dash]]; taken && !samePolicy(other, &lsp) {
			warnings = append(warnings, fmt.Sprintf("FRR will report LSP %q as %q, since %q has its policy's name; let them differ before the last dash",
				lsp.Name, lsp.Name[dash:], other.Name))
		} else if !taken {
			first[lsp.Name[:dash]] = &lsp
		}
	}
	return warnings
}

// constraints writes the objects that the embedded PCC would send.
func (c *config) constraints(constraints te.Constraints) error {
	a := pcep.NewAttributes(constraints)
	if len(a.Utilization)+len(a.Precision) > 0 {
		return errors.New("FRR knows neither utilization bounds nor precision")
	}
	for _, m := range a.Metrics {
		bound := ""
		if m.Bound {
			bound = "bound "
		}
		c.line(4, "metric %s%s %f required", bound, metricNames[m.Type], m.Value)
	}
	if a.OF.Code != 0 {
		c.line(4, "objective-function %v required", a.OF.Code)
	}
	if a.Bandwidth != 0 {
		c.line(4, "bandwidth %f required", float64(a.Bandwidth))
	}
	for _, affinity := range []struct {
		name   string
		colors te.Colors
	}{
		{"exclude-any", constraints.Affinities.ExcludeAny},
		{"include-any", constraints.Affinities.IncludeAny},
		{"include-all", constraints.Affinities.IncludeAll},
	} {
		if affinity.colors != 0 {
			c.line(4, "affinity %s 0x%08x", affinity.name, uint32(affinity.colors))
		}
	}
	return nil
}
