package cspf

import (
	"errors"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/topologies"
)

// ErrNoDetour says that no path but the present one meets the constraints.
var ErrNoDetour = errors.New("no other path meets the constraints")

// Detour returns the best path that leaves the present one, which has a fault
// somewhere. If the TED has seen some of its links degrade, it avoids just them.
// Otherwise any link may be to blame, so it avoids as many as it can.
// Its error is ErrBudget or ErrNoDetour.
func Detour(v *ted.View, r Request, present Path) (Path, error) {
	suspects := suspectsOn(v, present)
	b := newBudget()
	r.Avoid = suspects
	if path, err := find(v, r, b); !errors.Is(err, errInfeasible) {
		return path, err
	}
	var best Path
	r.Avoid = nil
	for _, port := range suspects {
		wider := r
		wider.Avoid = append(slices.Clone(r.Avoid), port)
		if path, err := find(v, wider, b); err == nil {
			best, r = path, wider
		} else if best == nil && errors.Is(err, ErrBudget) {
			return nil, err
		}
	}
	if best == nil {
		return nil, ErrNoDetour
	}
	return best, nil
}

func suspectsOn(v *ted.View, present Path) Path {
	if degraded := slices.DeleteFunc(slices.Clone(present), v.Sound); len(degraded) > 0 {
		return degraded
	}
	return present
}

// Leaving returns a request of a Joint that desires to avoid what Detour would.
func Leaving(v *ted.View, r Request, present Path) Request {
	r.Desired.Places = slices.Clip(r.Desired.Places)
	for _, port := range suspectsOn(v, present) {
		r.Desired.Places = append(r.Desired.Places, Waypoint{Link: port.Link})
	}
	return r
}

// Allows reports whether a path meets the constraints of r.
func Allows(v *ted.View, r Request, path Path) bool {
	r.Avoid, r.Desired = nil, topologies.Exclusions{}
	for _, port := range path {
		onPath := func(p *topologies.Port) bool { return p == port }
		r.Avoid = append(r.Avoid, slices.DeleteFunc(slices.Clone(port.Node.Ports), onPath)...)
	}
	_, err := find(v, r, newBudget())
	return err == nil && len(path) > 0
}
