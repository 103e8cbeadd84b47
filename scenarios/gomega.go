package scenarios

import (
	"errors"
	"fmt"
)

// matcher makes a step a Gomega matcher, without linking Gomega into programs that do not use it.
type matcher struct {
	check func(*Lab) error
	err   error
}

// Match runs the step on actual, which must be a *Lab. It waits in the lab's
// time, so it goes with Expect and not with Eventually. A step whose subject
// was not under observation returns an error, so that it meets neither To nor NotTo.
func (m *matcher) Match(actual any) (bool, error) {
	lab, ok := actual.(*Lab)
	if !ok {
		return false, fmt.Errorf("expected a *scenarios.Lab, got %T", actual)
	}
	m.err = m.check(lab)
	if _, unobserved := errors.AsType[unobservedError](m.err); errors.Is(m.err, ErrFailed) && !unobserved {
		return false, nil
	}
	return m.err == nil, m.err
}

// FailureMessage says what was expected, what was seen, and where the files are.
func (m *matcher) FailureMessage(any) string { return m.err.Error() }

// NegatedFailureMessage is for NotTo.
func (*matcher) NegatedFailureMessage(any) string { return "expected the step to fail, but it passed" }
