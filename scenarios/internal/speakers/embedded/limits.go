package embedded

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
)

// limitReporter is a data plane that ends the lab at an LSP that is beyond the lab's limits. The PCC
// could only answer with a signaling error, which would look like the fault of the PCE that chose the route.
type limitReporter struct {
	forwarding.Plane
	abort func(error)
}

func (r limitReporter) Program(list forwarding.List, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	path, recorded, err := r.Plane.Program(list, dataplane, explicit)
	if errors.Is(err, lablimit.ErrExceeded) {
		r.abort(fmt.Errorf("LSP %q: %w", list.LSP, err))
	}
	return path, recorded, err
}

func (r limitReporter) Steer(s forwarding.Steering) (te.SID, error) {
	binding, err := r.Plane.Steer(s)
	if errors.Is(err, lablimit.ErrExceeded) {
		r.abort(fmt.Errorf("the binding SID of %q: %w", s.Name, err))
	}
	return binding, err
}
