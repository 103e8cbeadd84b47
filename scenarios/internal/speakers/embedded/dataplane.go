package embedded

import (
	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
)

// dataplane is a router as the embedded PCC sees it: a pcc.Dataplane and a forwarding.Provider.
type dataplane struct {
	router   *emulator.Router
	bindings *bindingRecorder
}

var _ forwarding.Provider = dataplane{}

func (d dataplane) Forwarding() forwarding.Plane { return d.bindings }

func (d dataplane) Program(lsp string, kind te.Dataplane, explicit []te.Segment) (measure.Path, []te.Segment, error) {
	return d.bindings.Program(forwarding.List{LSP: lsp}, kind, explicit)
}

func (d dataplane) Disable(lsp string) error { return d.router.Disable(lsp) }

func (d dataplane) Remove(lsp string) error {
	d.bindings.forget(lsp)
	return d.router.Remove(lsp)
}
