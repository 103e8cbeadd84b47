package report

import (
	"io"
	"net/http"
	"sort"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/events"
)

// Handler serves the page of a run that is still going on. It calls current for
// every request, from any goroutine, and changes nothing in what that returns.
//
// The page keeps itself up to date by asking its own address for ?since=SECONDS,
// which gives the data alone, without the events before that time. The capture
// is costly to decode, so it is left out unless the query also has "messages".
func Handler(current func() Run) http.Handler {
	live := runPage()
	live.connect = "'self'"
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet {
			w.Header().Set("Allow", http.MethodGet)
			http.Error(w, "this page is read-only", http.StatusMethodNotAllowed)
			return
		}
		if !strings.HasSuffix(r.URL.Path, "/") {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		if r.URL.Query().Has("since") {
			serveUpdate(w, r, current)
			return
		}
		run := current()
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		abortOn(live.write(w, run.Name, func(w io.Writer) error { return writeData(w, run) }))
	})
}

func serveUpdate(w http.ResponseWriter, r *http.Request, current func() Run) {
	query := r.URL.Query()
	since, err := strconv.ParseFloat(query.Get("since"), 64)
	if err != nil {
		http.Error(w, "since must be a number of seconds", http.StatusBadRequest)
		return
	}
	run := current()
	run.Events = eventsSince(run.Events, since)
	if !query.Has("messages") {
		run.Capture = nil
	}
	w.Header().Set("Content-Type", "application/json")
	abortOn(writeData(w, run))
}

func eventsSince(list []events.Event, since float64) []events.Event {
	return list[sort.Search(len(list), func(i int) bool { return seconds(list[i].T) >= since }):]
}

// abortOn breaks the connection, since it is too late for a status code and
// half a page must not pass for a whole one.
func abortOn(err error) {
	if err != nil {
		panic(http.ErrAbortHandler)
	}
}
