package scenarios

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/system/process"
)

const (
	defaultRunTime = 10 * time.Second
	maxOutput      = 16 << 20
)

// runStep is a checked run step.
type runStep struct {
	beside string // a speaker's name
	args   []string
	status process.Status
	output *outputCheck // nil for any
	within time.Duration
}

func newRunStep(s *scope, given *scenariofile.Run) (step runStep, err error) {
	step = runStep{beside: given.In, status: process.Status(given.Status), within: *cmp.Or(given.Within, new(defaultRunTime))}
	if _, err := s.roster.Place(given.In); err != nil {
		return step, given.At.Get("in").Errorf("%w", err)
	}
	if step.within == 0 {
		return step, given.At.Get("within").Errorf("no command ends within 0s")
	}
	if given.Output != nil {
		if step.output, err = newOutputCheck(given.Output); err != nil {
			return step, given.At.Get("output").Errorf("%w", err)
		}
	}
	step.args, err = given.At.Get("command").Command(given.Command)
	return step, err
}

func (r runStep) take(l *Lab) error {
	return l.act("run", fmt.Sprintf("in %s: %.200q", r.beside, r.args), func() error {
		l.scope.lsps.AllowForeign()
		m, _ := l.scope.roster.Place(r.beside) // newRunStep has found it
		command, err := l.offer(m).Command(m.Speaker, r.args)
		if err != nil {
			return labFault(err)
		}
		ctx, cancel := context.WithTimeout(l.ctx, r.within)
		defer cancel()
		output := prefix{limit: maxOutput}
		log := process.NewLog(&output)
		command.Output = log
		status, err := process.Run(ctx, command)
		var problem string
		fail := l.failed
		switch text := output.bytes(); {
		case err != nil || l.ctx.Err() != nil:
			return labFault(cmp.Or(context.Cause(l.ctx), err))
		case ctx.Err() != nil:
			problem, fail = fmt.Sprintf("the command did not end within %v", r.within), l.timedOut
		case status != r.status:
			problem = fmt.Sprintf("expected %v, but the command ended with %v", r.status, status)
		case r.output == nil:
			return nil
		case len(text) == maxOutput:
			return labFault(fmt.Errorf("the command printed more than the %d MiB that can be checked", maxOutput>>20))
		case r.output.holds(text):
			return nil
		default:
			problem = "expected output that " + r.output.text
		}
		if tail := log.Tail(); tail != nil {
			return fail(problem + "; its last lines were:" + process.Indent(tail))
		}
		return fail(problem + "; it printed nothing")
	})
}

// outputCheck is a test of what a command has printed.
type outputCheck struct {
	text  string
	holds func(output []byte) bool
}

func newOutputCheck(given *scenariofile.Output) (*outputCheck, error) {
	switch given.OutputCondition {
	case scenariofile.OutputCondition{}:
		return nil, errors.New("every output would meet this; give a text, or contains, matches or not")
	case scenariofile.OutputCondition{Contains: given.Contains}:
		contains := func(output []byte) bool { return bytes.Contains(output, []byte(given.Contains)) }
		return &outputCheck{fmt.Sprintf("contains %q", given.Contains), contains}, nil
	case scenariofile.OutputCondition{Matches: given.Matches}:
		pattern, err := regexp.Compile("(?m)" + given.Matches)
		return &outputCheck{fmt.Sprintf("matches %q", given.Matches), pattern.Match}, err
	case scenariofile.OutputCondition{Not: given.Not}:
		inner, err := newOutputCheck(given.Not)
		if err != nil {
			return nil, err
		}
		return &outputCheck{"nowhere " + inner.text, func(output []byte) bool { return !inner.holds(output) }}, nil
	}
	return nil, errors.New("give only one of contains, matches and not")
}
