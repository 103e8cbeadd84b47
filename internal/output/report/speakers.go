package report

import (
	"net/netip"

	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/topologies"
)

// speaker is one end of the connections in a capture.
type speaker struct {
	Name string `json:"name"`
	PCE  bool   `json:"pce"`

	index int // in speakers.list
	codec *pcep.Codec
	tree  *tree.Builder
	lsps  map[pcep.PLSPID]string // a PCC names an LSP only in its first report
}

// speakers tells who has an address, and how that speaker writes PCEP.
type speakers struct {
	topology *topologies.Topology
	list     []*speaker
	at       map[netip.Addr]*speaker
	last     topologies.Speaker // the configuration of the last in list
}

func (s *speakers) find(address netip.Addr) *speaker {
	if found := s.at[address]; found != nil {
		return found
	}
	name, isPCE, config := s.identify(address)
	found := &speaker{Name: name, PCE: isPCE, index: len(s.list), lsps: map[pcep.PLSPID]string{}}
	// The tables are large, and most labs have one set of them.
	if n := len(s.list); n > 0 && s.last.CodePoints == config.CodePoints && s.last.Dialect == config.Dialect {
		found.codec, found.tree = s.list[n-1].codec, s.list[n-1].tree
	} else {
		found.codec = pcep.NewCodec(config.CodePoints, config.Dialect)
		found.tree = tree.NewBuilder(found.codec)
	}
	s.last = config
	s.list, s.at[address] = append(s.list, found), found
	return found
}

func (s *speakers) identify(address netip.Addr) (name string, isPCE bool, config topologies.Speaker) {
	t := s.topology
	if t == nil {
		return address.String(), false, topologies.Speaker{CodePoints: pcep.DefaultCodePoints()}
	}
	if node := t.NodeAt(address); node != nil {
		return node.Name, false, node.Speaker
	}
	if pce, found := management.PCEAt(t, address); found {
		return pce.Name, true, pce.Settings.Speaker
	}
	return address.String(), false, t.PCE.Speaker
}
