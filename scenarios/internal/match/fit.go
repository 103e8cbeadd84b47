package match

// Fit says whether an event meets a condition.
type Fit uint8

// The fits, in order, so that the least of several is that of them all.
const (
	No    Fit = iota
	Maybe     // the event does not tell
	Yes
)

func fitOf(holds bool) Fit {
	if holds {
		return Yes
	}
	return No
}

// Finding is a Fit with the reason for any doubt.
type Finding struct {
	Fit Fit
	// Doubt says why some condition could not be decided, even if another has made the Fit No.
	Doubt string
	// Thin says that the doubt is for want of packets, so that a later report may settle it.
	Thin bool
}

func doubtful(doubt string) Finding { return Finding{Fit: Maybe, Doubt: doubt} }

func thin(doubt string) Finding { return Finding{Fit: Maybe, Doubt: doubt, Thin: true} }

// and returns the finding of two conditions that must both hold. It keeps the graver doubt.
func (f Finding) and(other Finding) Finding {
	fit := min(f.Fit, other.Fit)
	if f.Doubt == "" || f.Thin && other.Doubt != "" {
		f = other
	}
	f.Fit = fit
	return f
}

func (f Finding) not() Finding {
	f.Fit = Yes - f.Fit
	return f
}
