package schema

import (
	"math/big"
	"reflect"
	"time"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

const (
	number   = `([0-9]+\.?[0-9]*|\.[0-9]+) *`
	duration = `(` + number + `(ns|nsec|[uµμ]s|usec|ms|msec|s|sec|seconds?|m|min|minutes?|h|hours?) *)+`
	ratio    = number + `%`
	rate     = number + `([kKmMgGtT]?(bits?(/s)?|b/s)|[KMGT]bps)`
)

// quantity is a number with a unit.
type quantity struct {
	name, examples, pattern string
	mostBare                int64 // the largest number that needs no unit
}

var quantities = map[reflect.Type]quantity{
	reflect.TypeFor[time.Duration]():    {"duration", "5ms or 1h30m", duration, 0},
	reflect.TypeFor[units.Ratio]():      {"percentage", "0.1%", ratio, 0},
	reflect.TypeFor[units.Rate]():       {"rate", "100Mbit or 1Gbps", rate, 0},
	reflect.TypeFor[te.Level]():         {"level", "20ms or 0.1%", duration + `|` + ratio, 0},
	reflect.TypeFor[topofile.Percent](): {"whole-percentage", "10 or 10%", `[0-9]+ *%?`, 127},
}

// A pattern applies only to text, and a range only to numbers.
func (q quantity) schema() *Schema {
	return &Schema{
		Description: "Such as " + q.examples + ".", Type: []string{"string", "integer"},
		Pattern: `^(0|` + q.pattern + `)$`, Minimum: new(big.Int), Maximum: big.NewInt(q.mostBare),
	}
}
