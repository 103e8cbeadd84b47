package scenarios

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/pceplab/pceplab/scenarios/internal/blame"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
)

// This file makes the errors that steps end with.

// The two ways in which a run goes wrong. Any other error is bad input, or the context's.
var (
	// ErrFailed is wrapped when the speakers did not do what a step expected.
	ErrFailed = errors.New("failed")
	// ErrLab is wrapped when the lab itself is at fault, so that nothing is known about the speakers.
	ErrLab = errors.New("the lab is at fault")
)

// ErrNotApplicable is wrapped when a scenario needs what an outside speaker has
// not announced or cannot be told. It has then neither passed nor failed.
var ErrNotApplicable = speakers.ErrNotApplicable

// labFault blames the lab for an error that is not yet explained.
func labFault(err error) error {
	if err == nil || errors.Is(err, ErrFailed) || errors.Is(err, ErrLab) || errors.Is(err, ErrNotApplicable) || interrupted(err) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrLab, err)
}

func interrupted(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// failed makes the error of a step that did not go as expected. A substitute
// that has said since the last action that it lacks something is not blamed.
func (l *Lab) failed(problem string) error {
	if err := l.excuse(); err != nil {
		return err
	}
	return fmt.Errorf("%s %w %s", l.record.where(), ErrFailed, l.detail(problem))
}

func (l *Lab) excuse() error {
	if l.action == "send" { // whose message may be meant to be refused
		return nil
	}
	seen, _ := l.journal.Since(l.acted.events)
	return l.needs.Excuse(seen)
}

func (l *Lab) detail(problem string) string {
	detail := fmt.Sprintf("at %.3fs: %s%s", l.Now().Seconds(), problem, l.needs.Caveat())
	if l.options.Dir != "" {
		detail += "\nthe events, the capture and the report are in " + l.files.dir
	}
	return detail
}

// failedByLab is failed for a step whose failure the lab's own shortfall could explain.
func (l *Lab) failedByLab(s blame.Shortfall, problem string) error {
	return l.noVerdict(s, "failed "+l.detail(problem))
}

// passedByLab is for a step that has held, but might not have without the lab's own shortfall.
func (l *Lab) passedByLab(s blame.Shortfall) error { return l.noVerdict(s, "held") }

func (l *Lab) noVerdict(s blame.Shortfall, outcome string) error {
	l.warnOf(s.Excuses())
	return fmt.Errorf("%w: %s, so it proves nothing that %s %s", ErrLab, strings.Join(s.Excuses(), "; "), l.record.where(), outcome)
}

// timedOut is failed for a speaker or a command that took too long, which a stall of the lab could explain.
func (l *Lab) timedOut(problem string) error {
	if s := l.shortfall(l.acted); s.Stalled {
		return l.failedByLab(s, problem)
	}
	return l.failed(problem)
}

// unobservedError is a failure that is no sign of the opposite either, since nothing was under observation.
type unobservedError struct{ error }

func (e unobservedError) Unwrap() error { return e.error }

// provesNothing is failed for a check that could not have ended otherwise.
func (l *Lab) provesNothing(check, why string) error {
	return unobservedError{l.failed(fmt.Sprintf("%s proves nothing: %s", check, why))}
}
