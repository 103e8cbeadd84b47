package te

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/units"
)

// Precision is a service level objective on a path, as in the PRECISION METRIC
// object (section 4.2 of its draft, and RFC 9544).
//
// An interval is severely violated if any sample exceeds Critical. Otherwise it is
// violated if, for some tier, less than the boundary's share of the samples is
// within the threshold. VIR counts both kinds of interval, and SVIR the first.
type Precision struct {
	Metric   Metric        `yaml:"metric,required" doc:"What the thresholds limit: delay, jitter or loss."`
	Period   uint8         `yaml:"period,required" min:"1" doc:"How many of the latest intervals are judged."`
	Interval time.Duration `yaml:"interval,required" doc:"The length of an interval."`
	VIR      units.Ratio   `yaml:"vir" doc:"The largest share of violated intervals, severely or not; by default 0."`
	SVIR     units.Ratio   `yaml:"svir" doc:"The largest share of severely violated intervals; by default 0."`
	Tiers    []Tier        `yaml:"tiers,required" doc:"The tiers below the critical threshold, in rising order."`
	Critical Level         `yaml:"critical,required" doc:"One sample above this violates its interval severely."`
	Function Statistic     `yaml:"function" doc:"The statistical function of two or more tiers; by default histogram."`
}

// Tier asks that a share of an interval's samples be within a threshold.
type Tier struct {
	Boundary  units.Ratio `yaml:"boundary,required" doc:"The share of an interval's samples that must be within the threshold."`
	Threshold Level       `yaml:"threshold,required" doc:"A duration, or a percentage if the metric is loss."`
}

// maxTiers leaves room for the critical threshold in the 8-bit Tiers field.
const maxTiers = math.MaxUint8 - 1

// Statistical reports whether the S flag is set.
func (p *Precision) Statistical() bool { return len(p.Tiers) > 1 }

// Validate refuses what the object cannot carry, and tiers that contradict each
// other. The error begins with the YAML key.
func (p *Precision) Validate() error {
	switch {
	case p.Metric != Delay && p.Metric != Jitter && p.Metric != Loss:
		return fmt.Errorf("metric: %v does not vary over time; use delay, jitter or loss", p.Metric)
	case p.Period == 0:
		return fmt.Errorf("period: 0 is not from 1 to %d intervals", math.MaxUint8)
	case !fitsTimeInterval(p.Interval):
		return fmt.Errorf("interval: %v is not from 1 to %d of one unit, such as ms, s, m or h", p.Interval, math.MaxUint16)
	case !isShare(p.VIR):
		return fmt.Errorf("vir: %v is not from 0%% to 100%%", p.VIR)
	case !isShare(p.SVIR):
		return fmt.Errorf("svir: %v is not from 0%% to 100%%", p.SVIR)
	case len(p.Tiers) == 0 || len(p.Tiers) > maxTiers:
		return fmt.Errorf("tiers: there are %d; give from 1 to %d", len(p.Tiers), maxTiers)
	case p.Statistical() && statisticNames[p.Function] == "":
		return fmt.Errorf("function: %v is not one of %s", p.Function, strings.Join(statisticNames.Choices(), ", "))
	}
	if err := p.Critical.check(p.Metric); err != nil {
		return fmt.Errorf("critical: %w", err)
	}
	var below Tier
	for _, tier := range p.Tiers {
		switch err := tier.Threshold.check(p.Metric); {
		case err != nil:
			return fmt.Errorf("tiers: %w", err)
		case !isShare(tier.Boundary):
			return fmt.Errorf("tiers: the boundary %v is not from 0%% to 100%%", tier.Boundary)
		case tier.Boundary < below.Boundary || tier.Threshold.Value() < below.Threshold.Value():
			return fmt.Errorf("tiers: %v within %v comes after %v within %v; boundaries and thresholds both rise", tier.Boundary, tier.Threshold, below.Boundary, below.Threshold)
		case tier.Threshold.Value() > p.Critical.Value():
			return fmt.Errorf("critical: %v is below a tier's threshold, %v", p.Critical, tier.Threshold)
		}
		below = tier
	}
	return nil
}

func isShare(r units.Ratio) bool { return r >= 0 && r <= 1 }

// fitsTimeInterval reports whether TI_Units and TI_Value can carry d.
func fitsTimeInterval(d time.Duration) bool {
	const day = 24 * time.Hour
	return slices.ContainsFunc([]time.Duration{time.Microsecond, time.Millisecond, time.Second, time.Minute, time.Hour, day, 7 * day},
		func(unit time.Duration) bool { return d >= unit && d%unit == 0 && d/unit <= math.MaxUint16 })
}

// Statistic is the function that describes an objective of several tiers.
type Statistic uint8

// The statistical functions, numbered as in the PRECISION METRIC object.
const (
	Histogram Statistic = 1
	CDF       Statistic = 2 // cumulative distribution function
)

var statisticNames = enum.Names[Statistic]{Histogram: "histogram", CDF: "cdf"}

func (s Statistic) String() string { return statisticNames.String(s) }

// MarshalText writes the name.
func (s Statistic) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads one of Choices.
func (s *Statistic) UnmarshalText(text []byte) error { return statisticNames.Parse(s, text) }

// Choices lists the names that files and flags accept.
func (Statistic) Choices() []string { return statisticNames.Choices() }
