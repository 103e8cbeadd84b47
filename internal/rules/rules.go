// Package rules judges a PCEP session by its specifications, and says who broke which rule.
//
// A false accusation is worse than a missed one. So a rule that rests on the
// absence of a message applies only where none can have been missed, and a
// speaker is not blamed for a message that may have crossed the peer's.
package rules

import (
	"cmp"
	"slices"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pcep"
)

// Rule is one requirement. The files of this package declare each beside its check.
type Rule struct {
	ID    string // the specification, its section and a name
	Level events.Level
	Text  string // what a speaker is to do
}

var all []*Rule

func declare(id string, level events.Level, text string) *Rule {
	all = append(all, &Rule{id, level, text})
	return all[len(all)-1]
}

// must declares a rule that is a MUST for the sender, or whose breach makes a message invalid.
func must(id, text string) *Rule { return declare(id, events.Must, text) }

// should declares a rule that is a SHOULD, or that a correct speaker could have a reason to break.
func should(id, text string) *Rule { return declare(id, events.Should, text) }

// All returns every rule, in the order of the IDs.
func All() []*Rule {
	return slices.SortedFunc(slices.Values(all), func(a, b *Rule) int { return cmp.Compare(a.ID, b.ID) })
}

// Breach is one breaking of a rule.
type Breach struct {
	Rule *Rule
	By   pcep.Role
	LSP  string // empty unless it is about one
	Text string
	// Silence says that a message did not come. Otherwise the fault is in the message that is being judged.
	Silence bool
}
