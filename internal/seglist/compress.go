package seglist

import (
	"github.com/pceplab/pceplab/internal/csid"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Compress packs the uSIDs of a list into containers that lead the same way (RFC 9800, section 6.2).
// A SID that no node advertises, such as a container or a binding SID, stays as it is.
func Compress(t *topologies.Topology, list []te.Segment) []te.Segment {
	if !t.MicroSIDs {
		return list
	}
	var packed []te.Segment
	var open []csid.ID      // those of the last container, while it can take more
	var at *topologies.Node // where that container leaves a packet
	var crossed bool        // by an End.X SID
	for _, s := range list {
		to, port, err := t.Follow(nil, te.Segment{SID: s.SID})
		if err != nil {
			packed, open = append(packed, s), nil
			continue
		}
		sid := csid.Split(s.SID)
		more := sid.Used()
		if len(more) > 1 && t.NodeAt(s.SID) == at {
			more = more[1:] // The packet is at the node already, so its local CSID is enough.
		}
		// A node cannot shift a container toward itself, so its own CSID starts a new one.
		staysPut := to == at && !crossed && s.SID == to.End()
		if open != nil && !staysPut && len(open)+len(more) <= csid.PerContainer && csid.Split(packed[len(packed)-1].SID).Block == sid.Block {
			open = append(open, more...)
			packed[len(packed)-1] = te.Segment{SID: sid.With(open...)}
		} else {
			packed, open = append(packed, te.Segment{SID: s.SID}), sid.Used()
		}
		at, crossed = to, port != nil
	}
	return packed
}
