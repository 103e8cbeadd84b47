package scenarios

import (
	"context"
	"errors"
	"math"
	"net/http"
	"sync"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/history"
	"github.com/pceplab/pceplab/internal/output/report"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/scenarios/internal/journal"
)

// Page returns a read-only handler that serves the report while the lab runs.
// Like a step, it must not be called at the same time as another.
//
// It is exported for pceplab's own packages. It is released, and stays.
func (l *Lab) Page() http.Handler {
	recent := history.ForLivePage()
	var following sync.WaitGroup
	following.Go(func() {
		// It ends with the lab, whose steps tell why.
		_, _ = l.journal.Watch(l.ctx, 0, math.MaxInt64, func(e events.Event, _ journal.Position) bool {
			recent.Add(e)
			return false
		})
	})
	l.onClose(func() error {
		following.Wait()
		return nil
	})
	// A whole description copies every event, which is too much for each request.
	constant := l.run(report.Running)
	constant.Verdict, constant.Events = report.Running, nil
	return report.Handler(func() report.Run {
		run := constant
		run.Events, run.DroppedEvents = recent.Events()
		run.Duration, run.Capture = l.Now(), l.files.recent.Bytes()
		run.Changes = l.record.changesSoFar()
		return run
	})
}

// Lateness says how well the lab has kept time so far.
func (l *Lab) Lateness() measure.Lateness { return l.latenessSince(healthReading{}) }

// Hold blocks until the lab ends, while other goroutines take steps. It returns
// nil unless the lab ended by a fault of its own.
//
// It is exported for pceplab's own packages. It is released, and stays.
func (l *Lab) Hold() error {
	<-l.ctx.Done()
	if err := context.Cause(l.ctx); errors.Is(err, ErrLab) || errors.Is(err, ErrFailed) {
		return l.record.end(err)
	}
	return nil
}
