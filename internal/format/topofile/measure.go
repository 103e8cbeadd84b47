package topofile

import (
	"time"

	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

// Measure turns features on.
type Measure struct {
	Delay     *Delay               `yaml:"delay" doc:"Measures delay and its variation."`
	Loss      *Loss                `yaml:"loss" doc:"Measures packet loss."`
	Bandwidth *Reports[units.Rate] `yaml:"bandwidth" doc:"Measures bandwidth utilization."`
	Liveness  *Liveness            `yaml:"liveness" doc:"Watches whether the LSP forwards."`
}

// Delay configures a delay measurement.
type Delay struct {
	Modes                  []pm.Mode `yaml:"modes" doc:"The routes of the probes; by default one-way."`
	Probes                 `yaml:",inline"`
	Reports[time.Duration] `yaml:",inline"`
}

// Loss configures a loss measurement.
type Loss struct {
	Modes                []pm.Mode `yaml:"modes" doc:"The routes of the probes; by default one-way."`
	Method               pm.Method `yaml:"method" doc:"Whether probes (inferred, the default) or data packets (direct) are counted."`
	Probes               `yaml:",inline"`
	Reports[units.Ratio] `yaml:",inline"`
}

// Liveness configures liveness monitoring.
type Liveness struct {
	Probes   `yaml:",inline"`
	Interval *time.Duration `yaml:"interval" doc:"The LSP is down when no probe has returned for this long; by default 300s."`
}

// Probes says what is sent to measure a feature.
type Probes struct {
	Protocol pm.Protocol    `yaml:"protocol" doc:"The format of the probes; by default stamp."`
	Transmit *time.Duration `yaml:"transmit" doc:"The time between probes; by default 1s."`
}

// Reports says when a feature's values are computed and reported.
type Reports[V pm.Value] struct {
	Interval  *time.Duration `yaml:"interval" doc:"The time between computed values; by default 300s."`
	Report    *time.Duration `yaml:"report" doc:"The time between periodic reports; by default 1h, and 0s sends none."`
	Threshold V              `yaml:"threshold" doc:"A change above this is reported at once."`
	Percent   Percent        `yaml:"threshold-percent" doc:"A change above this share of the last report is reported at once."`
	Minimum   V              `yaml:"minimum" doc:"The least change that threshold-percent reports."`
	Upper     V              `yaml:"upper" doc:"Above this the anomaly flag is set."`
	Lower     V              `yaml:"lower" doc:"Below this the anomaly flag is cleared; by default below upper."`
}
