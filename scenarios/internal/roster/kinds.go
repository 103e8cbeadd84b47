package roster

import (
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/absent"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/address"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/embedded"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/exec"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/frr"
	"github.com/pceplab/pceplab/topologies"
)

// The kinds that can play each role. A new kind is entered here.
var (
	pceKinds = map[topologies.ProgramKind]speakers.Kind{
		topologies.Embedded: embedded.PCE{},
		topologies.Exec:     exec.Kind{},
		topologies.Outside:  address.Kind{},
	}
	pccKinds = map[topologies.ProgramKind]speakers.Kind{
		topologies.Embedded: embedded.PCC{},
		topologies.Exec:     exec.Kind{},
		topologies.FRR:      frr.Kind{},
		topologies.Absent:   absent.Kind{},
	}
	nmsKind speakers.Kind = embedded.NMS{}
)
