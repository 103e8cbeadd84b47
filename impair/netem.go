package impair

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Attributes of include/uapi/linux/pkt_sched.h that the netlink library lacks.
const (
	netemLatency64 = 10
	netemJitter64  = 11
	netemSeed      = 14 // kernels before 6.6 ignore it
	lossGilbert    = 2
)

// netemRequest creates the qdisc, or changes it in place and keeps its queue.
// It states every setting, because the kernel keeps those that are left out;
// the netlink library leaves out zeros, and so could never clear one.
func netemRequest(device int, i topologies.Impairment, seed uint64) *nl.NetlinkRequest {
	var gap, independentLoss uint32
	if i.Reorder > 0 {
		gap = 1
	}
	if !bursty(i) {
		independentLoss = probability(i.Loss)
	}
	// struct tc_netem_qopt, whose latency and jitter give way to the 64-bit attributes.
	options := nl.NewRtAttr(nl.TCA_OPTIONS, words(0, queueLimit(i), independentLoss, gap, probability(i.Duplicate), 0))
	options.AddRtAttr(netemLatency64, nl.Uint64Attr(uint64(i.Delay)))
	options.AddRtAttr(netemJitter64, nl.Uint64Attr(uint64(i.Jitter)))
	options.AddRtAttr(nl.TCA_NETEM_REORDER, words(probability(i.Reorder), 0))
	options.AddRtAttr(nl.TCA_NETEM_CORRUPT, words(probability(i.Corrupt), 0))
	options.AddRtAttr(nl.TCA_NETEM_RATE, words(0, 0, 0, 0))
	options.AddRtAttr(nl.TCA_NETEM_RATE64, nl.Uint64Attr(uint64(math.Ceil(float64(i.Rate)))))
	options.AddRtAttr(netemSeed, nl.Uint64Attr(seed))
	if bursty(i) {
		// A Gilbert model: every packet is lost in the bad state, and none in the good.
		leave := 1 / units.Ratio(i.Burst)
		enter := leave * i.Loss / (1 - i.Loss)
		options.AddRtAttr(nl.TCA_NETEM_LOSS, nil).AddRtAttr(lossGilbert, words(probability(enter), probability(leave), 0, 0))
	}

	request := nl.NewNetlinkRequest(unix.RTM_NEWQDISC, unix.NLM_F_CREATE|unix.NLM_F_REPLACE)
	request.AddData(&nl.TcMsg{Ifindex: int32(device), Handle: netlink.MakeHandle(1, 0), Parent: netlink.HANDLE_ROOT})
	request.AddData(nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated("netem")))
	request.AddData(options)
	return request
}

func bursty(i topologies.Impairment) bool { return i.Burst > 0 && i.Loss > 0 && i.Loss < 1 }

// queueLimit counts packets. netem's own 1,000 include those that it is only
// delaying, so that delay alone would cause loss. A link with a rate gets those
// 1,000 as its buffer, on top of the most that can be in flight.
func queueLimit(i topologies.Impairment) uint32 {
	const (
		unlimited     = 1 << 24
		buffer        = 1000
		smallestFrame = 64
	)
	if i.Rate == 0 {
		return unlimited
	}
	inFlight := float64(i.Rate) * float64(i.Delay+i.Jitter) / float64(time.Second) / smallestFrame
	return uint32(min(buffer+inFlight, unlimited))
}

func probability(r units.Ratio) uint32 {
	return uint32(math.Round(float64(min(r, 1)) * math.MaxUint32))
}

func words(values ...uint32) []byte {
	var b []byte
	for _, value := range values {
		b = binary.NativeEndian.AppendUint32(b, value)
	}
	return b
}
