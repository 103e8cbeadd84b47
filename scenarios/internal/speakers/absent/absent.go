// Package absent is the PCC of a node that only forwards: pcc: none.
package absent

import (
	"context"

	"github.com/pceplab/pceplab/scenarios/internal/speakers"
)

// Kind runs nothing.
type Kind struct{}

// Describe says that the speaker needs nothing, and takes no step.
func (Kind) Describe(speakers.Speaker) (speakers.Description, error) {
	return speakers.Description{}, nil
}

// Preflight accepts any machine.
func (Kind) Preflight(speakers.Speaker) error { return nil }

// Start returns an instance that ends at once.
func (Kind) Start(speakers.Lab, speakers.Speaker) (speakers.Instance, error) {
	return speakers.RunFunc(func(context.Context) error { return nil }), nil
}
