package impair

import (
	"cmp"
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

const (
	unlimited     = 1 << 24 // packets
	defaultBuffer = 1000
)

// place is where a qdisc is in the tree of a device.
type place struct{ handle, parent uint32 }

// One netem that has a rate keeps packets in order, which turns jitter into
// delay, and counts the packets that it only delays against its limit. So the
// rate and the buffer go to a second netem, the shaper, to which the first hands its packets.
var (
	root   = place{netlink.MakeHandle(1, 0), netlink.HANDLE_ROOT}
	shaper = place{netlink.MakeHandle(2, 0), netlink.MakeHandle(1, 1)}
)

// queue is the state of a port's qdiscs.
type queue struct {
	State
	shaped bool // the port has a shaper
}

// next returns the queue that does what a state asks for. A shaper that is no
// longer needed stays, with the packets in it. Linux allows none beside a netem that duplicates.
func (q queue) next(s State) queue {
	return queue{State: s, shaped: (q.shaped || s.Rate > 0) && s.Duplicate == 0}
}

// requests turn the qdiscs of a device from those of an earlier queue into q's.
func (q queue) requests(before queue, device int, seed uint64) []*nl.NetlinkRequest {
	i := q.Impairment
	if q.Silent {
		i.Loss, i.Duplicate = 1, 0 // a duplicate would outlive the loss
	}
	if q.shaped {
		rate := topologies.Impairment{Rate: i.Rate, Buffer: i.Buffer}
		i.Rate = 0
		return []*nl.NetlinkRequest{root.netem(device, i, seed), shaper.netem(device, rate, seed)}
	}
	if before.shaped {
		return []*nl.NetlinkRequest{shaper.request(unix.RTM_DELQDISC, 0, device), root.netem(device, i, seed)}
	}
	return []*nl.NetlinkRequest{root.netem(device, i, seed)}
}

// Caveat says in which way netem departs from the impairment. It is empty if netem does all as stated.
func (s State) Caveat() string {
	switch {
	case s.Rate == 0:
	case s.Duplicate > 0 && s.Jitter > 0:
		return "with both duplicate and rate, packets keep their order, so jitter raises the mean delay"
	case s.Duplicate > 0 && s.Buffer > 0 && s.Delay > 0:
		return "with both duplicate and rate, the buffer is larger than stated, by the 64-byte packets that the delay can hold"
	case s.Reorder > 0:
		return "reordered packets skip the rate as well as the delay, so the link can carry more than its rate"
	}
	return ""
}

func (p place) request(kind, flags, device int) *nl.NetlinkRequest {
	request := nl.NewNetlinkRequest(kind, flags)
	request.AddData(&nl.TcMsg{Ifindex: int32(device), Handle: p.handle, Parent: p.parent})
	return request
}

// netem creates the qdisc, or changes it in place and keeps its queue.
// It states every setting, because the kernel keeps those that are left out;
// the netlink library leaves out zeros, and so could never clear one.
func (p place) netem(device int, i topologies.Impairment, seed uint64) *nl.NetlinkRequest {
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
	if i.Jitter > widestEvenJitter {
		options.AddRtAttr(nl.TCA_NETEM_DELAY_DIST, uniformTable())
	}
	if bursty(i) {
		// A Gilbert model: every packet is lost in the bad state, and none in the good.
		leave := 1 / units.Ratio(i.Burst)
		enter := leave * i.Loss / (1 - i.Loss)
		options.AddRtAttr(nl.TCA_NETEM_LOSS, nil).AddRtAttr(lossGilbert, words(probability(enter), probability(leave), 0, 0))
	}

	request := p.request(unix.RTM_NEWQDISC, unix.NLM_F_CREATE|unix.NLM_F_REPLACE, device)
	request.AddData(nl.NewRtAttr(nl.TCA_KIND, nl.ZeroTerminated("netem")))
	request.AddData(options)
	return request
}

// widestEvenJitter is the most jitter that netem draws evenly by itself. It takes
// a 32-bit number modulo the range in nanoseconds, which favours short delays in a wide range.
const widestEvenJitter = 20 * time.Millisecond

// uniformTable is a distribution for netem to draw from, evenly spaced from -jitter to +jitter.
func uniformTable() (table []byte) {
	const jitter, step = 8192, 16 // the first is NETEM_DIST_SCALE
	for value := -jitter + step/2; value < jitter; value += step {
		table = binary.NativeEndian.AppendUint16(table, uint16(value))
	}
	return table
}

func bursty(i topologies.Impairment) bool { return i.Burst > 0 && i.Loss > 0 && i.Loss < 1 }

// queueLimit counts packets. netem's limit includes those that it is only
// delaying, so the most that can be in flight come on top of the buffer.
func queueLimit(i topologies.Impairment) uint32 {
	const smallestFrame = 64
	if i.Rate == 0 {
		return unlimited
	}
	inFlight := float64(i.Rate) * float64(i.Delay+i.Jitter) / float64(time.Second) / smallestFrame
	return uint32(min(float64(cmp.Or(i.Buffer, defaultBuffer))+inFlight, unlimited))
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
