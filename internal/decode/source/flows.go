package source

import (
	"container/list"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket/layers"

	"github.com/pceplab/pceplab/pcep"
)

const (
	// memoryLimit bounds all flows together. Beyond it the longest idle is forgotten.
	memoryLimit = 64 << 20

	// overhead is what a flow or a waiting segment is reckoned to cost beside its bytes.
	overhead = 512
)

type direction struct{ from, to netip.AddrPort }

// flows are the directions of the PCEP connections in a capture.
type flows struct {
	ports  []uint16
	out    *output
	byKey  map[direction]*list.Element
	recent list.List // of *flow, the longest idle first
	memory int
}

func newFlows(options Options, out *output) *flows {
	return &flows{ports: append([]uint16{pcep.Port}, options.Ports...), out: out, byKey: map[direction]*list.Element{}}
}

func (all *flows) wanted(key direction, payload []byte) bool {
	if slices.Contains(all.ports, key.from.Port()) || slices.Contains(all.ports, key.to.Port()) {
		return true
	}
	return len(payload) > 0 && judge(payload) == likely &&
		(pcep.MessageType(payload[1]) == pcep.TypeOpen || pcep.MessageType(payload[1]) == pcep.TypeStartTLS)
}

func (all *flows) add(r Record, tcp *layers.TCP) {
	key := direction{r.Source, r.Destination}
	reverse := all.byKey[direction{key.to, key.from}]
	if reverse != nil && tcp.ACK {
		all.change(reverse, func(f *flow) { f.acknowledged(r, tcp.Ack) })
	}
	e := all.byKey[key]
	if e != nil && tcp.SYN && e.Value.(*flow).first != tcp.Seq+1 { // a new connection on the same ports
		all.forget(e)
		e = nil
	}
	if e == nil {
		if !tcp.SYN && len(tcp.Payload) == 0 || !all.wanted(key, tcp.Payload) {
			return
		}
		e = all.recent.PushBack(newFlow(r, tcp, all.out))
		all.byKey[key], all.memory = e, all.memory+overhead
	}
	all.recent.MoveToBack(e)
	if reverse != nil && all.out.signals && key.from != key.to {
		all.addWithReverse(e, reverse, r, tcp)
	} else {
		all.change(e, func(f *flow) { f.add(r, tcp) })
	}
	for all.memory > memoryLimit {
		all.forget(all.recent.Front())
	}
}

// change keeps account of the memory that a flow takes or frees.
func (all *flows) change(e *list.Element, apply func(*flow)) {
	f := e.Value.(*flow)
	all.memory -= f.size()
	apply(f)
	all.memory += f.size()
}

func (all *flows) forget(e *list.Element) {
	all.change(e, (*flow).finish)
	f := all.recent.Remove(e).(*flow)
	delete(all.byKey, direction{f.record.Source, f.record.Destination})
	all.memory -= overhead
}

func (all *flows) flush() {
	for all.recent.Len() > 0 {
		all.forget(all.recent.Front())
	}
}
