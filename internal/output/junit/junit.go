// Package junit writes the XML report that CI systems read.
package junit

import (
	"encoding/xml"
	"io"
	"path"
	"strings"
	"time"

	"github.com/pceplab/pceplab/internal/output/printable"
)

// Outcome is how a case ended.
type Outcome uint8

// The outcomes.
const (
	Passed  Outcome = iota
	Failed          // the subject is to blame
	Errored         // the lab is, or the run was interrupted
	Skipped
)

// Case is one scenario.
type Case struct {
	Name, File string
	Began      time.Time // zero if it did not run
	Time       time.Duration
	Outcome    Outcome
	Detail     string // why it did not pass
}

type totals struct {
	Name     string  `xml:"name,attr"`
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Skipped  int     `xml:"skipped,attr"`
	Time     float64 `xml:"time,attr"`
}

type document struct {
	XMLName xml.Name `xml:"testsuites"`
	totals
	Suite struct {
		totals
		Timestamp string     `xml:"timestamp,attr"`
		Cases     []testCase `xml:"testcase"`
	} `xml:"testsuite"`
}

type testCase struct {
	Name    string  `xml:"name,attr"`
	Class   string  `xml:"classname,attr"`
	File    string  `xml:"file,attr"`
	Time    float64 `xml:"time,attr"`
	Failure *detail `xml:"failure"`
	Error   *detail `xml:"error"`
	Skipped *detail `xml:"skipped"`
}

type detail struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// Write writes one suite of cases.
func Write(w io.Writer, cases []Case) error {
	d := document{totals: totals{Name: "pceplab", Tests: len(cases)}}
	var total time.Duration
	began := time.Now()
	for _, c := range cases {
		total += c.Time
		if !c.Began.IsZero() && c.Began.Before(began) {
			began = c.Began
		}
		file := printable.Line(c.File)
		out := testCase{Name: printable.Line(c.Name), Class: className(file), File: file, Time: seconds(c.Time)}
		text := printable.Lines(c.Detail)
		firstLine, _, _ := strings.Cut(text, "\n")
		switch why := (&detail{firstLine, text}); c.Outcome {
		case Failed:
			out.Failure, d.Failures = why, d.Failures+1
		case Errored:
			out.Error, d.Errors = why, d.Errors+1
		case Skipped:
			out.Skipped, d.Skipped = why, d.Skipped+1
		}
		d.Suite.Cases = append(d.Suite.Cases, out)
	}
	d.Time = seconds(total)
	d.Suite.totals = d.totals
	d.Suite.Timestamp = began.UTC().Format("2006-01-02T15:04:05") // Ant's schema allows no zone
	body, err := xml.MarshalIndent(d, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, xml.Header+string(body)+"\n")
	return err
}

// className names a file as a Java class, which Jenkins splits into a package and a name at its last dot.
func className(file string) string {
	names := []string{"pceplab"}
	for name := range strings.SplitSeq(path.Clean(strings.TrimSuffix(file, path.Ext(file))), "/") {
		if strings.Trim(name, ".") != "" {
			names = append(names, strings.ReplaceAll(name, ".", "_"))
		}
	}
	return strings.Join(names, ".")
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }
