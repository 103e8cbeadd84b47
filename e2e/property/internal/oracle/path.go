package oracle

import (
	"math"
	"slices"
	"time"

	"github.com/pceplab/pceplab/e2e/property/internal/plan"
	"github.com/pceplab/pceplab/te"
)

// What the lab itself adds to a delay in virtual time, in microseconds.
var (
	// forwarding is the time of one hop. A netem that delays takes most of it, and SRv6 is the slowest.
	forwarding = bounds{2, 9}
	// ends is up to 15 to enter the LSP and to leave it. The guest has one core, so a probe can also
	// wait for other packets that are due with it: up to 25 for one of each of four LSPs.
	ends = bounds{0, 15 + 4*25}
)

// On a link with a rate, a probe waits for its own bytes, and at worst for a
// full frame of data and a round of probes from each of four LSPs.
var queuedBytes = bounds{40, 4 * (1500 + 4*300)}

// way is what happens to a packet on a row of lanes. Delays are in microseconds.
type way struct {
	delay    bounds  // of any one packet
	mean     bounds  // the expected delay
	variance float64 // of the jitter, at most
	widest   float64 // the range of one lane's jitter, at least
	loss     bounds  // the chance that no copy of a packet arrives
	copies   bool    // a packet may arrive more than once
}

func microseconds(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }

// along returns the way over some lanes, in their order.
func along(lanes []plan.Lane) way {
	w := way{mean: ends}
	var jitter, lost, allLost float64
	for _, l := range slices.Backward(lanes) {
		w.mean = w.mean.plus(exactly(microseconds(l.Delay))).plus(forwarding)
		if l.Rate > 0 {
			w.mean = w.mean.plus(queuedBytes.times(1e6 / float64(l.Rate)))
		}
		j, p, d := microseconds(l.Jitter), float64(l.Loss), float64(l.Duplicate)
		jitter, w.variance, w.widest = jitter+j, w.variance+j*j/3, max(w.widest, 2*j)
		w.copies = w.copies || d > 0

		// A packet that netem both duplicates and loses goes on once, and a duplicate can be lost in its turn.
		none, two := p*(1-d), d*(1-p)*(1-p)
		allLost = 1 - (1-none)*(1-allLost) - two*allLost*(1-allLost)
		lost = 1 - (1-p)*(1-lost)
	}
	w.delay, w.loss = w.mean.widened(jitter), bounds{min(allLost, lost), lost}
	if w.copies { // The first of several copies counts, so it is early.
		w.mean.least, w.widest = w.delay.least, 0
	}
	return w
}

// hull returns a way that is true of a packet which takes either.
func (w way) hull(o way) way {
	return way{
		delay: w.delay.hull(o.delay), mean: w.mean.hull(o.mean), variance: max(w.variance, o.variance),
		widest: min(w.widest, o.widest), loss: w.loss.hull(o.loss), copies: w.copies || o.copies,
	}
}

// longestDetour is more than a path through every node of a plan takes, there and back, in microseconds.
const longestDetour = 1e6

// straying returns what is known of a way on SRv6. In Linux, one copy of a duplicated
// packet can skip a segment and take the IGP's path instead, as docs/topologies.md says.
func (w way) straying() way {
	if w.copies {
		w.delay = bounds{0, w.delay.most + longestDetour}
		w.mean, w.loss.least = w.delay, 0
	}
	return w
}

// conditions are what an LSP's packets meet during some time.
type conditions struct {
	forward, reverse, roundTrip way
	traffic                     bounds // in bytes a second
	packets                     bounds // of traffic, in a second
	losesReplies                bool   // a probe may arrive, and its reply not
	changing                    bool   // a step changed the links during that time
}

func conditionsOf(lsp plan.LSP, links []plan.Link) conditions {
	var forward, reverse []plan.Lane
	for _, hop := range lsp.Path {
		link := links[hop.Link]
		if link.Failure != "" {
			for i := range link.Lanes {
				link.Lanes[i].Loss, link.Lanes[i].Duplicate = 1, 0
			}
		}
		forward, reverse = append(forward, link.Lanes[hop.From]), append(reverse, link.Lanes[1-hop.From])
	}
	slices.Reverse(reverse)
	rate := float64(lsp.Traffic)
	c := conditions{
		forward: along(forward), reverse: along(reverse), roundTrip: along(slices.Concat(forward, reverse)),
		traffic: exactly(rate), packets: exactly(rate / packetSize(rate)),
	}
	if lsp.Dataplane == te.SRv6 {
		c.forward, c.reverse, c.roundTrip = c.forward.straying(), c.reverse.straying(), c.roundTrip.straying()
	}
	c.losesReplies = c.forward.loss.least < 1 && c.reverse.loss.most > 0
	return c
}

// packetSize returns the bytes in a packet of traffic. The lab sends a hundred a second where their size allows.
func packetSize(rate float64) float64 { return min(max(math.Floor(rate/100), 64), 1250) }

// hull returns conditions that are true of a packet which meets either, or leaves under one and returns under the other.
func (c conditions) hull(o conditions) conditions {
	c.traffic, c.packets = c.traffic.hull(o.traffic), c.packets.hull(o.packets)
	if c.forward == o.forward && c.reverse == o.reverse {
		return c
	}
	h := conditions{
		forward: c.forward.hull(o.forward), reverse: c.reverse.hull(o.reverse), roundTrip: c.roundTrip.hull(o.roundTrip),
		traffic: c.traffic, packets: c.packets, losesReplies: c.losesReplies || o.losesReplies, changing: true,
	}
	h.roundTrip.delay = h.roundTrip.delay.hull(h.forward.delay.plus(h.reverse.delay))
	h.roundTrip.mean = h.roundTrip.mean.hull(h.forward.mean.plus(h.reverse.mean))
	h.roundTrip.variance = h.forward.variance + h.reverse.variance
	h.roundTrip.loss = h.roundTrip.loss.hull(either(h.forward.loss, h.reverse.loss))
	return h
}
