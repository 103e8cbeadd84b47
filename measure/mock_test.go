package measure

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/measure/internal/wire"
	"github.com/pceplab/pceplab/pm"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/units"
)

const (
	ms   = time.Millisecond
	lost = time.Duration(-1)

	outLabel, backLabel te.Label = 100, 200
)

// script says how the mock treats packets.
type script struct {
	out, back      func() time.Duration // the delay of the next packet, or lost
	refuse         bool                 // Inject fails
	packets, bytes uint64               // at the head
	delivered      uint64
}

func always(delay time.Duration) func() time.Duration { return func() time.Duration { return delay } }

// cycle returns the delays in turn.
func cycle(delays ...time.Duration) func() time.Duration {
	i := -1
	return func() time.Duration {
		i++
		return delays[i%len(delays)]
	}
}

// mock is a Network that hands RFC 6374 messages to a responder after a scripted
// delay. That protocol needs no UDP socket, and so runs under synctest.
type mock struct {
	Network
	node     *Node
	inFlight sync.WaitGroup

	mu sync.Mutex
	script
	measured, reported []heard

	maxima bool // for the Observer

	responding sync.Mutex
	responder  responder
}

// bubbleAlarm follows synctest's clock, which the kernel's timers do not.
type bubbleAlarm struct {
	timer  *time.Timer
	closed chan struct{}
}

func (a bubbleAlarm) Set(after time.Duration) { a.timer.Reset(after) }

func (a bubbleAlarm) Serve(ring func()) {
	for {
		select {
		case <-a.closed:
			return
		case <-a.timer.C:
			ring()
		}
	}
}

func (a bubbleAlarm) Close() error {
	close(a.closed)
	return nil
}

// heard is a report, and when it came.
type heard struct {
	pm.Report
	at time.Duration
}

// inBubble runs a test with a node whose probes take 10 ms there and 20 ms back.
func inBubble(t *testing.T, test func(*testing.T, *mock)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		k := &mock{script: script{out: always(10 * ms), back: always(20 * ms)}}
		k.node = newNode(k, bubbleAlarm{time.NewTimer(0), make(chan struct{})})
		k.responder = responder{host: host{k}, returned: k.node.receiveMessage}
		defer k.inFlight.Wait()
		defer k.node.Close()
		test(t, k)
	})
}

func (k *mock) Inject(_ uint16, packet []byte) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.refuse {
		return errors.New("refused")
	}
	var total time.Duration
	for ; te.Label(binary.BigEndian.Uint32(packet)>>12) != wire.GAL; packet = packet[4:] {
		leg := k.out
		if te.Label(binary.BigEndian.Uint32(packet)>>12) == backLabel {
			leg = k.back
		}
		delay := leg()
		if delay == lost {
			return nil
		}
		total += delay
	}
	packet = append([]byte(nil), packet...)
	k.inFlight.Go(func() {
		time.Sleep(total)
		k.responding.Lock()
		defer k.responding.Unlock()
		k.responder.respond(packet, wire.Arrival{Time: time.Now()})
	})
	return nil
}

func (k *mock) Delivered(netip.Addr) (uint64, bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.delivered, true
}

func (k *mock) path(lsp byte) Path {
	return Path{
		Source: netip.AddrFrom4([4]byte{192, 0, 2, lsp}), Tail: netip.MustParseAddr("198.51.100.1"),
		Binding: te.Segment{Label: outLabel}, Return: []te.Segment{{Label: backLabel}},
		Counters: func() (packets, bytes uint64, err error) {
			k.mu.Lock()
			defer k.mu.Unlock()
			return k.packets, k.bytes, nil
		},
	}
}

func (k *mock) measure(t *testing.T, config pm.Config) *Meter {
	t.Helper()
	into := func(list *[]heard) func(pm.Report) {
		return func(r pm.Report) { k.set(func() { *list = append(*list, heard{r, k.node.now()}) }) }
	}
	m, err := k.node.Measure(k.path(1), config, Observer{Measured: into(&k.measured), Report: into(&k.reported), Maxima: k.maxima})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func (k *mock) set(change func()) {
	k.mu.Lock()
	defer k.mu.Unlock()
	change()
}

// until lets the clock run to a time since the node started, and returns the reports that came meanwhile.
func (k *mock) until(at time.Duration) (reports []heard) {
	time.Sleep(at - k.node.now())
	synctest.Wait()
	k.set(func() { reports, k.reported = k.reported, nil })
	return reports
}

// schedule has ten probes in an interval of a second. A node's first stream sends at 0, 100 ms and so on.
func schedule(modes pm.Mode, report time.Duration) pm.Schedule {
	return pm.Schedule{Modes: modes, Protocol: pm.MPLSPM, Transmit: 100 * ms, Interval: time.Second, Report: report}
}

func delayEvery(report time.Duration, modes pm.Mode) *pm.Attributes[time.Duration] {
	return &pm.Attributes[time.Duration]{Schedule: schedule(modes, report)}
}

func lossEvery(report time.Duration, modes pm.Mode, method pm.Method) *pm.Attributes[units.Ratio] {
	a := &pm.Attributes[units.Ratio]{Schedule: schedule(modes, report)}
	a.Methods = method
	return a
}

func only(t *testing.T, reports []heard) heard {
	t.Helper()
	if len(reports) != 1 {
		t.Fatalf("got %d reports, want one: %+v", len(reports), reports)
	}
	return reports[0]
}

func none(t *testing.T, reports []heard) {
	t.Helper()
	if len(reports) != 0 {
		t.Fatalf("got reports, want none: %+v", reports)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s = %+v, want %+v", what, got, want)
	}
}
