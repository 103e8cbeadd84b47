package report_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/internal/output/report/reporttest"
	"github.com/pceplab/pceplab/pcep"
)

func TestHandler(t *testing.T) {
	b := reporttest.New(t, pair)
	for _, at := range []float64{1, 2.5, 2.5, 4} {
		b.Lab(at, events.Warning{Text: "late"})
	}
	b.Send(1, "a", "pce", &pcep.Keepalive{})
	handler := report.Handler(func() report.Run { return b.End(5) })

	for _, c := range []struct {
		method, target           string
		status, events, messages int
	}{
		{"GET", "/", http.StatusOK, 4, 1},
		{"GET", "/lab/", http.StatusOK, 4, 1},
		{"GET", "/?since=2.5", http.StatusOK, 3, 0},
		{"GET", "/?since=9&messages", http.StatusOK, 0, 1},
		{"GET", "/?since=soon", http.StatusBadRequest, 0, 0},
		{"GET", "/favicon.ico", http.StatusNotFound, 0, 0},
		{"POST", "/", http.StatusMethodNotAllowed, 0, 0},
	} {
		t.Run(c.method+" "+c.target, func(t *testing.T) {
			response := httptest.NewRecorder()
			handler.ServeHTTP(response, httptest.NewRequest(c.method, c.target, nil))
			var got data
			switch kind := response.Header().Get("Content-Type"); {
			case strings.HasPrefix(kind, "text/html"):
				got = dataOf(t, response.Body.String())
			case kind == "application/json":
				got = parse[data](t, response.Body.String())
			}
			if response.Code != c.status || len(got.Events) != c.events || len(got.Messages.Rungs) != c.messages {
				t.Errorf("status %d with %d events and %d messages, want %+v", response.Code, len(got.Events), len(got.Messages.Rungs), c)
			}
		})
	}
}
