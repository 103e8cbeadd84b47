package topologies

import "github.com/pceplab/pceplab/internal/format/topofile"

// LocalPolicy is what a head-end does about an LSP's measurements by itself, as in
// Appendix A of the measurement draft. The zero value reports them and does nothing else.
type LocalPolicy struct {
	Quiet             bool // send no measurement to the PCE
	OnAnomaly, OnDown Action
	Protection        []*Port // the path that Protect switches to
	Admit             bool    // refuse the LSP if it starts above its upper bound
}

// NMS is a management system that sets measurements, and receives them, over gNMI.
type NMS struct {
	OnAnomaly, OnDown Action // NoAction or Reroute
}

// Action is a reaction to an anomaly, or to a loss of liveness.
type Action = topofile.Action

// The actions.
const (
	NoAction Action = iota
	TakeDown
	Protect // switch to the protection path
	Reroute // have another path computed
)

func newNMS(given *topofile.NMS) (*NMS, error) {
	if given == nil {
		return nil, nil
	}
	for i, action := range []Action{given.OnAnomaly, given.OnDown} {
		if action != NoAction && action != Reroute {
			return nil, given.At.Get(actionKeys[i]).Errorf("%q is for a head-end's local policy; the NMS takes none or reroute", action)
		}
	}
	return &NMS{OnAnomaly: given.OnAnomaly, OnDown: given.OnDown}, nil
}

var actionKeys = [...]string{"on-anomaly", "on-down"}

// addPolicy sets who acts on an LSP's measurements.
func (t *Topology) addPolicy(lsp *LSP, given *topofile.LSP) error {
	local, at := given.Local, given.At.Get("local")
	protection, err := t.resolvePath(*lsp, local.Protection, at.Get("protection"))
	if err != nil {
		return err
	}
	for i, action := range []Action{local.OnAnomaly, local.OnDown} {
		if action == Protect && protection == nil {
			return at.Get(actionKeys[i]).Errorf("protect needs a path to switch to; add protection")
		}
	}
	lsp.Local = LocalPolicy{Quiet: local.Quiet, OnAnomaly: local.OnAnomaly, OnDown: local.OnDown, Protection: protection, Admit: local.Admit}
	lsp.MeasuredByNMS = given.MeasuredBy == topofile.MeasuredByNMS

	_, hasLocal := given.At.Lookup("local")
	switch head := lsp.From; {
	case lsp.MeasuredByNMS && t.NMS == nil:
		return given.At.Get("measured-by").Errorf("the topology has no NMS; add nms: {} at its top level")
	case lsp.MeasuredByNMS && head.Program.Kind != Embedded:
		return given.At.Get("measured-by").Errorf("the NMS manages only the embedded PCC, which %q does not run", head.Name)
	case hasLocal && head.Program.Kind != Embedded:
		return at.Errorf("it sets the embedded PCC, which %q does not run", head.Name)
	case lsp.Initiator == ByPCC && head.Program.Kind == Absent:
		return given.At.Get("initiator").Errorf("%q has no PCC", head.Name)
	}
	return nil
}
