package report

import (
	"cmp"
	"fmt"
	"strings"

	shared "github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/pm"
)

// summarize returns the words on a message's arrow, and whether it is routine:
// a keepalive, or nothing but measurements.
func summarize(message pcep.Message, from, to *speaker) (summary string, routine bool) {
	switch m := message.(type) {
	case *pcep.Keepalive:
		return "", true
	case *pcep.PCRpt:
		routine = true
		summary = each(m.Reports, func(r *pcep.Report) string {
			routine = routine && shared.HasMeasurements(r)
			return describeReport(r, from)
		})
		return summary, routine
	case *pcep.PCUpd:
		return each(m.Updates, func(u *pcep.Update) string { return to.nameOf(u.LSP) }), false
	case *pcep.PCInitiate:
		return each(m.Initiations, func(i *pcep.Initiation) string { return to.nameOf(i.LSP) + when(i.Remove, " remove") }), false
	case *pcep.PCReq:
		return each(m.Requests, func(r *pcep.Request) string { return fmt.Sprintf("request %d", r.ID) }), false
	case *pcep.PCRep:
		return each(m.Replies, func(r *pcep.Reply) string {
			return fmt.Sprintf("request %d%s", r.ID, when(r.NoPath != nil, " no path"))
		}), false
	case *pcep.PCErr:
		return each(m.Errors, func(e *pcep.Error) string {
			return fmt.Sprintf("%d/%d %s", e.Code.Type(), e.Code.Value(), from.codec.ErrorName(e.Code))
		}), false
	case *pcep.PCNtf:
		return each(m.Notifications, describeNotification), false
	case *pcep.Close:
		return m.Reason.String(), false
	}
	return "", false
}

func each[T any](items []T, describe func(*T) string) string {
	parts := make([]string, len(items))
	for i := range items {
		parts[i] = describe(&items[i])
	}
	return strings.Join(parts, ", ")
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func describeReport(r *pcep.Report, pcc *speaker) string {
	if r.EndOfSync() {
		return "end of sync"
	}
	if r.LSP.Name != "" {
		// The name is repeated for each later report, so a huge one must not be.
		pcc.lsps[r.LSP.ID] = fmt.Sprintf("%.100s", r.LSP.Name)
	}
	name := pcc.nameOf(r.LSP)
	switch {
	case r.LSP.Remove:
		return name + " removed"
	case !shared.HasMeasurements(r):
		return name + " " + r.LSP.State.String()
	}
	parts := []string{name + describeMeasured(r.Measured)}
	for i := range r.Lists {
		if list := &r.Lists[i]; !list.Measured.Empty() {
			parts = append(parts, fmt.Sprintf("list %d%s", list.ID, describeMeasured(list.Measured)))
		}
	}
	return strings.Join(parts, " ")
}

func describeMeasured(m pm.Report) string {
	anomaly := m.Loss != nil && (m.Loss.Tx.Anomaly || m.Loss.Rx.Anomaly)
	if m.Delay != nil {
		for _, s := range m.Delay.Modes {
			anomaly = anomaly || s.Avg.Anomaly || s.Min.Anomaly || s.Max.Anomaly || s.Variation.Anomaly
		}
	}
	text := when(m.Delay != nil, " delay") + when(m.Loss != nil, " loss") + when(m.Bandwidth != nil, " bandwidth") + when(anomaly, " anomaly")
	if m.Liveness != 0 {
		text += " liveness " + m.Liveness.String()
	}
	return text
}

func describeNotification(n *pcep.Notification) string {
	switch n.Kind {
	case pcep.OverwhelmEntered:
		return "overwhelm entered"
	case pcep.OverwhelmCleared:
		return "overwhelm cleared"
	}
	return fmt.Sprintf("type %d, value %d", n.Type, n.Value)
}

// nameOf returns the name of one of a PCC's LSPs, or else its number.
func (s *speaker) nameOf(lsp pcep.LSP) string {
	if name := cmp.Or(lsp.Name, s.lsps[lsp.ID]); name != "" {
		return name
	}
	return fmt.Sprintf("PLSP-ID %d", lsp.ID)
}
