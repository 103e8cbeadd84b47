package property_test

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pceplab/pceplab/e2e/property/internal/oracle"
	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
)

// fixedSeeds are cheap plans that together leave nothing uncovered. A change to the generator calls for new ones.
var fixedSeeds = []uint64{1268, 6681, 9050}

// coverage is a set of things that plans have done, or that steady reports have measured.
type coverage map[string]bool

func (c coverage) addReports(v oracle.Verdict) {
	for k := range v.Kinds {
		c[fmt.Sprint(k.Protocol, " on ", k.Dataplane)] = true
		c[fmt.Sprint(k.Feature, " on ", k.Dataplane)] = true
		c[fmt.Sprint(k.Feature, " by ", k.Protocol)] = true
		c[fmt.Sprint(k.Mode, " ", k.Feature)] = true
		c[fmt.Sprint(k.Method, " ", k.Feature)] = true
	}
}

func (c coverage) addSteps(p plan.Plan) {
	for _, step := range p.Steps {
		c[string(step.Action)] = true
		if step.Speaker == plan.PCE {
			c["restart of the PCE"] = true
		} else if step.Speaker != "" {
			c["restart of a PCC"] = true
		}
		for _, link := range step.After.Links {
			c[fmt.Sprint(link.Failure, " failure")] = true
			if link.Lanes[0].Duplicate > 0 || link.Lanes[1].Duplicate > 0 {
				c["duplicates"] = true
			}
		}
	}
}

// missing lists what the fixed seeds must cover, and c lacks. It takes the product's
// own lists of choices, so a new data plane or protocol is missing until plans have it.
func (c coverage) missing() []string {
	wanted := coverage{}
	cross := func(first []string, between string, second ...string) {
		for _, a := range first {
			for _, b := range second {
				wanted[a+between+b] = true
			}
		}
	}
	dataplanes, protocols := te.SRMPLS.Choices(), pm.STAMP.Choices()
	cross(protocols, " on ", dataplanes...)
	delete(wanted, "mpls-pm on srv6") // which has no label stack
	cross([]string{"delay", "loss", "bandwidth", "liveness"}, " on ", dataplanes...)
	cross([]string{"delay", "loss", "liveness"}, " by ", protocols...)
	cross(pm.OneWay.Choices(), " ", "delay", "loss")
	cross(pm.Direct.Choices(), " ", "loss")
	cross([]string{"silent", "carrier"}, " ", "failure")
	cross([]string{"restart"}, " of ", "the PCE", "a PCC")
	cross([]string{"impair", "restore", "traffic", "create", "update", "delete", "duplicates"}, "", "")
	return slices.DeleteFunc(slices.Sorted(maps.Keys(wanted)), func(thing string) bool { return c[thing] })
}
