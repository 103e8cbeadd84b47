package emulator

import (
	"errors"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/internal/forwarding"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// unbuiltRouter has no namespace, which is enough for the bookkeeping of its LSPs.
func unbuiltRouter() *Router {
	return &Router{
		network: &Network{tunnels: newPool(firstTunnel, lastTunnel)},
		node:    &topologies.Node{Name: "a"},
		headEnd: newHeadEnd(),
	}
}

func TestATunnelThatFailsToOpenKeepsNothing(t *testing.T) {
	notASocket, err := os.Open(os.DevNull)
	if err != nil {
		t.Fatal(err)
	}
	defer notASocket.Close()
	r := unbuiltRouter()
	r.asleep = []packetListener{{socket: notASocket}}

	if _, err := r.openTunnel(forwarding.List{LSP: "gold"}, te.SRMPLS, r); !errors.Is(err, unix.ENOTSOCK) {
		t.Fatalf("got %v, want the listener's error", err)
	}
	if len(r.labels.used) > 0 || len(r.network.tunnels.used) > 0 {
		t.Errorf("the labels %v and the tunnel IDs %v are still taken", r.labels.used, r.network.tunnels.used)
	}
}

// SetCarrier holds the network's lock while it waits for the kernel, and a
// probe that reads a counter must not wait with it. If it does, this test hangs.
func TestReadingACounterDoesNotWaitForTheNetwork(t *testing.T) {
	r := unbuiltRouter()
	gold := &tunnel{head: r, tail: r, removed: true}
	r.network.mu.Lock()
	defer r.network.mu.Unlock()
	if _, _, err := gold.counters(); err == nil {
		t.Error("an LSP that was removed has counters")
	}
}
