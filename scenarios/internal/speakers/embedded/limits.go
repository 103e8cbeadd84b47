package embedded

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/internal/lablimit"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/te"
)

// limitReporter is a data plane that ends the lab at an LSP that is beyond the lab's limits. The PCC
// could only answer with a signaling error, which would look like the fault of the PCE that chose the route.
type limitReporter struct {
	pcc.Dataplane
	abort func(error)
}

func (r limitReporter) Program(lsp string, dataplane te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	path, recorded, err := r.Dataplane.Program(lsp, dataplane, explicit)
	if errors.Is(err, lablimit.ErrExceeded) {
		r.abort(fmt.Errorf("LSP %q: %w", lsp, err))
	}
	return path, recorded, err
}
