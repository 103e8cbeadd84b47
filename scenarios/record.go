package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/pceplab/pceplab/internal/output/report"
)

// record is how a run has gone so far: what the report needs besides the events. It is safe for concurrent use.
type record struct {
	memory *memoryGuard // set before the lab has a speaker

	mu         sync.Mutex
	steps      int
	action     string // of the current step
	failure    error  // the first
	failedStep int
	changes    []report.Change

	faults        []speakerFault // that no step has returned yet
	expectedCrash string         // the speaker whose crash a Go test has expected
}

// speakerFault is a speaker's error that has ended the lab.
type speakerFault struct {
	speaker string
	err     error
}

// begin counts a step, and returns its index.
func (r *record) begin(action string) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.action = action
	r.steps++
	return r.steps - 1
}

// currentAction returns the kind of the latest step, such as send.
func (r *record) currentAction() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.action
}

// where names the current step.
func (r *record) where() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.steps == 0 {
		return "the start"
	}
	return fmt.Sprintf("step %d (%s)", r.steps-1, r.action)
}

// end keeps the outcome of the current step, and returns it for the step to return.
func (r *record) end(err error) error {
	err = r.memory.explain(err)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.faults = slices.DeleteFunc(r.faults, func(f speakerFault) bool { return errors.Is(err, f.err) })
	if r.failure == nil {
		r.failure, r.failedStep = err, r.steps-1
	}
	return err
}

func (r *record) addChange(change report.Change) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.changes = append(r.changes, change)
}

// addFault keeps a fault for untoldFault, unless memory has run out, which may have caused it.
func (r *record) addFault(speaker string, err error) {
	if r.memory.check() != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.faults = append(r.faults, speakerFault{speaker, err})
}

// expectCrash keeps a speaker's crash out of untoldFault. It may come before the crash is added.
func (r *record) expectCrash(speaker string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.expectedCrash = speaker
}

// untoldFault returns the speakers' faults that came too late for any step to return them, or nil.
func (r *record) untoldFault() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, f := range r.faults {
		if f.speaker != r.expectedCrash {
			err = errors.Join(err, f.err)
		}
	}
	return err
}

// overrule takes a Go test's verdict for the run's, since a test checks more than its steps do.
func (r *record) overrule(failed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !failed {
		r.failure = nil
	} else if r.failure == nil {
		r.failure, r.failedStep = fmt.Errorf("the test %w outside a step", ErrFailed), r.steps-1
	}
}

func (r *record) changesSoFar() []report.Change {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.changes
}

// judge gives a run the verdict of its first failure, if it has had one.
func (r *record) judge(run *report.Run) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.failure == nil {
		return
	}
	run.Failure, run.FailedStep = r.failure.Error(), r.failedStep
	switch {
	case errors.Is(r.failure, ErrFailed):
		run.Verdict = report.Failed
	case errors.Is(r.failure, ErrNotApplicable):
		run.Verdict = report.NotApplicable
	case interrupted(r.failure):
		run.Verdict = report.Interrupted
	default:
		run.Verdict = report.Inconclusive
	}
}
