package status

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/printable"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/units"
)

const none = "-"

// Print writes tables for a person: sessions, LSPs, their policies, and the links that were changed.
func (s Status) Print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "lab %s, up for %v\n", s.Lab, time.Duration(s.T)*time.Second)
	for _, p := range s.PCEs {
		if p.Overwhelmed {
			fmt.Fprintf(w, "%s is overwhelmed, so measurements may be old\n", printable.Line(p.Name))
		}
	}
	if p := s.Probes; p != nil && p.Late > 0 {
		fmt.Fprintf(w, "%d of %d probes have left late: while the machine is busy, delays read high\n", p.Late, p.Sent)
	}
	table(w, "PEER\tPCE\tSESSION\tLSPS\tREPORTS", s.Sessions, sessionRow)
	table(w, "LSP\tDATAPLANE\tSTATE\tPATH\tDELAY\tLOSS\tBANDWIDTH\tLIVENESS\tFLAGS", withLists(s.LSPs), lspRow)
	bound := slices.DeleteFunc(slices.Clone(s.LSPs), func(l LSP) bool { return l.Color == 0 && l.BindingSID == "" })
	table(w, "LSP\tHEAD\tCOLOR\tPREFERENCE\tBINDING SID", bound, policyRow)
	changed := slices.DeleteFunc(slices.Clone(s.Links), func(l Link) bool { return !l.Changed })
	table(w, "CHANGED LINK\tDIRECTION\tSTATE\tDELAY\tJITTER\tLOSS\tRATE", changed, linkRow)
	return w.Flush()
}

func table[T any](w io.Writer, heading string, items []T, row func(T) []string) {
	if len(items) > 0 {
		fmt.Fprintf(w, "\n%s\n", heading)
	}
	for _, item := range items {
		cells := row(item)
		for i, cell := range cells {
			cells[i] = cmp.Or(cell, none)
			// A peer chooses its LSPs' names, and must not steer the terminal with them.
			if strings.ContainsFunc(cell, func(r rune) bool { return !unicode.IsPrint(r) }) {
				cells[i] = strconv.Quote(cell)
			}
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
}

func sessionRow(s Session) []string {
	state, reports := string(s.State), ""
	if s.Overwhelmed {
		state += ", overwhelmed"
	}
	if s.AtPCE != nil {
		reports = fmt.Sprint(s.AtPCE.Reports)
	}
	return []string{s.Peer, s.PCE, state, fmt.Sprint(s.LSPs), reports}
}

// withLists follows each LSP that has several segment lists with a row for each of them.
func withLists(lsps []LSP) (rows []LSP) {
	for _, l := range lsps {
		rows = append(rows, l)
		for _, list := range l.Lists {
			rows = append(rows, LSP{LSPStatus: pce.LSPStatus{
				Name: fmt.Sprintf("  list %d, weight %d", list.PathID, list.Weight), Dataplane: l.Dataplane, State: list.State, Path: list.Path,
				Delay: list.Delay, Loss: list.Loss, Bandwidth: list.Bandwidth, Liveness: list.Liveness,
			}})
		}
	}
	return rows
}

func policyRow(l LSP) []string {
	var color, preference string
	if l.Preference != nil {
		color, preference = fmt.Sprint(l.Color), fmt.Sprint(*l.Preference)
	}
	return []string{l.Name, l.Peer, color, preference, string(l.BindingSID)}
}

func lspRow(l LSP) []string {
	var delays, flags []string
	var loss, bandwidth, liveness string
	for _, d := range l.Delay {
		value := d.Status.String()
		if d.Avg != nil {
			value = milliseconds(*d.Avg)
		}
		if d.Mode != 0 {
			value += " " + d.Mode.String()
		}
		delays = append(delays, value)
		if d.Anomaly || d.MinAnomaly || d.MaxAnomaly || d.VariationAnomaly {
			flags = []string{"delay anomaly"}
		}
	}
	if l.Loss != nil {
		loss = lossText(*l.Loss)
		if l.Loss.Anomaly {
			flags = append(flags, "loss anomaly")
		}
	}
	if l.Bandwidth != nil && len(l.Bandwidth.Samples) > 0 {
		bandwidth = rate(l.Bandwidth.Samples[len(l.Bandwidth.Samples)-1])
	}
	if l.Liveness != nil {
		liveness = l.Liveness.State.String()
	}
	if l.SLO != nil && l.SLO.State == events.SLOBroken {
		flags = append(flags, "SLO broken")
	}
	if l.DelegatedTo != "" {
		flags = append(flags, "delegated to "+l.DelegatedTo)
	}
	return []string{
		l.Name, l.Dataplane.String(), string(l.State), strings.Join(l.Path, ">"),
		strings.Join(delays, ", "), loss, bandwidth, liveness, strings.Join(flags, ", "),
	}
}

func lossText(l events.Loss) string {
	var parts []string
	if l.Tx != nil {
		parts = append(parts, percent(*l.Tx))
	}
	if l.Rx != nil {
		parts = append(parts, percent(*l.Rx)+" back")
	}
	if l.Status != pm.Active {
		parts = append(parts, l.Status.String())
	}
	return strings.Join(parts, ", ")
}

func linkRow(l Link) []string {
	capacity := ""
	if l.Rate > 0 {
		capacity = rate(l.Rate)
	}
	return []string{l.Link.Link, l.From + ">" + l.To, string(l.State), milliseconds(l.Delay), milliseconds(l.Jitter), percent(l.Loss), capacity}
}

func milliseconds(us events.Microseconds) string { return fmt.Sprintf("%.2fms", float64(us)/1000) }

func percent(p events.Percent) string { return fmt.Sprintf("%.3g%%", p) }

// rate keeps three digits.
func rate(r events.BytesPerSecond) string {
	bits := float64(r) / float64(units.Bit)
	if bits > 0 {
		step := math.Pow10(int(math.Log10(bits)) - 2)
		bits = math.Round(bits/step) * step
	}
	return (units.Rate(bits) * units.Bit).String()
}
