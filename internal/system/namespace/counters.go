package namespace

import (
	"encoding/binary"
	"errors"

	"golang.org/x/sys/unix"
)

// Counters are the first four fields of a device's struct rtnl_link_stats64.
type Counters struct {
	RxPackets, TxPackets, RxBytes, TxBytes uint64
}

// Counters reads the counters of one device. RTM_GETSTATS returns them alone,
// where asking for the link returns kilobytes, and this is done for every sample.
func (n *Namespace) Counters(device int) (Counters, error) {
	const (
		sizeofStatsMessage = 12 // struct if_stats_msg: family, padding, index, filter
		link64Filter       = 1 << (unix.IFLA_STATS_LINK_64 - 1)
		counters           = unix.SizeofNlMsghdr + sizeofStatsMessage + unix.SizeofRtAttr
	)
	order := binary.NativeEndian
	var request [unix.SizeofNlMsghdr + sizeofStatsMessage]byte
	order.PutUint32(request[0:], uint32(len(request)))
	order.PutUint16(request[4:], unix.RTM_GETSTATS)
	order.PutUint16(request[6:], unix.NLM_F_REQUEST)
	order.PutUint32(request[unix.SizeofNlMsghdr+4:], uint32(device))
	order.PutUint32(request[unix.SizeofNlMsghdr+8:], link64Filter)

	n.batchMu.Lock()
	defer n.batchMu.Unlock()
	if _, err := unix.Write(n.batchFD, request[:]); err != nil {
		return Counters{}, err
	}
	var buffer [512]byte
	size, _, err := unix.Recvfrom(n.batchFD, buffer[:], unix.MSG_DONTWAIT)
	switch answer := buffer[:max(size, 0)]; {
	case err != nil:
		return Counters{}, err
	case order.Uint16(buffer[4:]) == unix.NLMSG_ERROR:
		return Counters{}, refusal(answer)
	case size < counters+binary.Size(Counters{}):
		return Counters{}, errors.New("netlink sent a short answer")
	}
	field := func(i int) uint64 { return order.Uint64(buffer[counters+8*i:]) }
	return Counters{RxPackets: field(0), TxPackets: field(1), RxBytes: field(2), TxBytes: field(3)}, nil
}
