package rules

import (
	"cmp"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

var wrongAnomaly = should("draft-pm/4.8/anomaly", "The anomaly flag is set above the upper bound, and clear below the lower bound.")

// anomalies holds the rule about the anomaly flag.
//
// The flag follows each measurement interval, and a periodic report may average
// several. So once a flag has been set, an average contradicts it only if all its intervals do.
type anomalies struct{ turn }

func (a anomalies) judge(r pm.Report, e *meter) {
	if a.codec().Dialect() == pcep.Draft03 { // which has no flag
		return
	}
	raised := false
	if attributes := e.config.Delay; r.Delay != nil && attributes != nil {
		for _, s := range r.Delay.Modes {
			f := flagged[time.Duration]{s.Avg, s.Min, s.Max, time.Microsecond}
			if !e.delay.stale && f.contradicts(attributes, e.mayBeRaised) {
				a.blame(wrongAnomaly, "the %v delay is %s", s.Mode, f.describe(attributes))
			}
			raised = raised || s.Avg.Anomaly
		}
	}
	if attributes := e.config.Loss; r.Loss != nil && attributes != nil {
		for _, reading := range []pm.Reading[units.Ratio]{r.Loss.Tx, r.Loss.Rx} {
			f := flagged[units.Ratio]{average: reading, step: pm.LossUnit}
			if !e.loss.stale && f.contradicts(attributes, e.mayBeRaised) {
				a.blame(wrongAnomaly, "the loss is %s", f.describe(attributes))
			}
			raised = raised || reading.Anomaly
		}
	}
	e.mayBeRaised = e.mayBeRaised || raised
}

// flagged is a value with its flag, and with its extremes if they were reported.
type flagged[V pm.Value] struct {
	average, least, most pm.Reading[V]
	step                 V // the unit of the wire, by which a value or a bound may be rounded
}

func (f flagged[V]) contradicts(a *pm.Attributes[V], mayBeRaised bool) bool {
	if a.Upper == 0 || !f.average.Present {
		return false
	}
	least, most, lower := f.average, f.average, a.Lower
	switch {
	case !mayBeRaised:
		lower = cmp.Or(lower, a.Upper)
	case a.Report > a.Interval:
		least, most = f.least, f.most
	}
	if f.average.Anomaly {
		return most.Present && most.Value+f.step < lower
	}
	return least.Present && least.Value > a.Upper+f.step
}

func (f flagged[V]) describe(a *pm.Attributes[V]) string {
	if f.average.Anomaly {
		return fmt.Sprintf("%v, below %v, and has the anomaly flag", f.average.Value, cmp.Or(a.Lower, a.Upper))
	}
	return fmt.Sprintf("%v, above %v, and lacks the anomaly flag", f.average.Value, a.Upper)
}
