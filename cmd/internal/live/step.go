package live

import (
	"errors"
	"io"
	"net/http"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/internal/netstep"
	"github.com/pceplab/pceplab/scenarios"
)

// serveStep takes one step, written as in a scenario.
func (s *server) serveStep(w http.ResponseWriter, r *http.Request) {
	const longest = 64 << 10
	text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, longest))
	var step scenariofile.Step
	if err == nil {
		step, err = parseStep(text)
	}
	if err == nil {
		err = s.take(step)
	}
	switch {
	case err == nil:
	case errors.Is(err, scenarios.ErrFailed):
		http.Error(w, err.Error(), http.StatusConflict)
	case errors.Is(err, scenarios.ErrLab) || r.Context().Err() != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	default:
		http.Error(w, err.Error(), http.StatusBadRequest)
	}
}

var errOtherStep = errors.New("a running lab takes one step at a time: impair, fail, restore or traffic")

// parseStep names a bad value by its flag, since that is where the user wrote it.
func parseStep(text []byte) (step scenariofile.Step, err error) {
	root, err := yamlfile.Parse("step", text)
	if err != nil {
		return step, err
	}
	if entries, _ := root.Entries(); len(entries) != 1 {
		return step, errOtherStep
	}
	err = root.Decode(&step)
	if placed, ok := errors.AsType[*yamlfile.Error](err); ok && placed.Key != "" {
		err = &yamlfile.Error{Key: "--" + placed.Key, Err: placed.Err}
	}
	return step, err
}

func (s *server) take(step scenariofile.Step) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return ErrGone
	}
	defer s.noteLinks()
	err := netstep.Take(s.lab, scenarios.Link, step)
	switch {
	case errors.Is(err, netstep.ErrOtherStep):
		return errOtherStep
	case errors.Is(err, netstep.ErrOneFault):
		return errors.New("give exactly one of a link, --node and --srlg")
	case errors.Is(err, netstep.ErrNoChange):
		return errors.New("that changes nothing; give --delay, --loss or another flag of 'pceplab impair --help'")
	}
	return err
}
