package pcc

import (
	"errors"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/internal/seglist"
	"github.com/pceplab/pceplab/measure"
	"github.com/pceplab/pceplab/te"
)

// newPlane returns a data plane's forwarding, and whether it can steer.
func newPlane(dataplane Dataplane) (plane forwarding.Plane, steers bool) {
	if provider, ok := dataplane.(forwarding.Provider); ok {
		return provider.Forwarding(), true
	}
	return singlePaths{dataplane}, false
}

// singlePaths is the forwarding of a Dataplane that cannot steer. Each LSP has
// one path and its own traffic, no binding SID, and no knowledge of failures.
type singlePaths struct{ dataplane Dataplane }

func (p singlePaths) Program(
	list forwarding.List, dataplane te.Dataplane, explicit []te.Segment,
) (measure.Path, []te.Segment, error) {
	if list.ID != 0 {
		return measure.Path{}, nil, errors.New("the data plane has one path for each LSP")
	}
	return p.dataplane.Program(list.LSP, dataplane, explicit)
}

func (singlePaths) Steer(s forwarding.Steering) (te.SID, error) {
	if !s.Binding.IsZero() {
		return te.SID{}, errors.New("the data plane has no binding SIDs")
	}
	return te.SID{}, nil
}

func (singlePaths) Remove(forwarding.List) error { return nil }
func (singlePaths) Unsteer(string) error         { return nil }
func (singlePaths) Bindings() *seglist.Bindings  { return nil }
func (singlePaths) Valid(forwarding.List) bool   { return true }
func (singlePaths) Watch(func()) (stop func())   { return func() {} }
func (singlePaths) Pair(_, _ string)             {}
