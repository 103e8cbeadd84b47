package report

import (
	"encoding/json"
	"io"
	"net/url"
	"time"
)

// Entry is one run in an index.
type Entry struct {
	Name     string
	Href     string // the path of its report from the index, with slashes and not escaped
	Verdict  Verdict
	Duration time.Duration
	Failure  string
}

// WriteIndex writes a page that lists several runs.
func WriteIndex(w io.Writer, entries []Entry) error {
	type row struct {
		Name     string  `json:"name"`
		Href     string  `json:"href"`
		Verdict  string  `json:"verdict"`
		Duration float64 `json:"duration"`
		Failure  string  `json:"failure"`
	}
	rows := make([]row, len(entries))
	for i, e := range entries {
		// The leading dot keeps a folder's name from being read as a scheme or a host.
		href := url.URL{Path: "./" + e.Href}
		rows[i] = row{e.Name, href.String(), e.Verdict.String(), seconds(e.Duration), e.Failure}
	}
	return indexPage().write(w, "Scenarios", func(w io.Writer) error { return json.NewEncoder(w).Encode(rows) })
}
