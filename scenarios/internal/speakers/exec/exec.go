// Package exec runs a user's own command as a PCE or a PCC: exec: [...].
package exec

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/program"
)

// Kind runs the speaker's Program.Args.
type Kind struct{}

// Describe leaves the reflector's port to the program.
func (Kind) Describe(s speakers.Speaker) (speakers.Description, error) {
	if len(s.Program.Args) == 0 {
		return speakers.Description{}, errors.New("exec has no command")
	}
	return speakers.Description{Steps: speakers.Restart, Process: true, OwnReflector: true}, nil
}

// Preflight finds the command.
func (Kind) Preflight(s speakers.Speaker) error {
	if _, err := process.Find(s.Program.Args[0]); err != nil {
		return fmt.Errorf("the program of %s: %w", s.Name, err)
	}
	return nil
}

// Start fills in the placeholders of the arguments, and the environment.
func (Kind) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	command, err := lab.Command(s, s.Program.Args)
	if err != nil {
		return nil, err
	}
	heading := fmt.Sprintf("%.200q", command.Args)
	return program.Program{Lab: lab, Speaker: s, Heading: heading, Args: command.Args, Env: command.Env}, nil
}
