package main

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"runtime"
	"time"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/internal/grid"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

const pairYAML = "nodes: {a, b}\nlinks: [{ends: [a, b], delay: 5ms}]\n"

func startLab(ctx context.Context, yaml string) (*scenarios.Lab, error) {
	topology, err := topologies.Parse("bench", []byte(yaml))
	if err != nil {
		return nil, err
	}
	return scenarios.Start(ctx, topology, scenarios.Options{})
}

func heapMiB() float64 {
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	if guest.VirtualTime() {
		memory.HeapAlloc -= grid.Ballast
	}
	return float64(memory.HeapAlloc) / (1 << 20)
}

func measureForHours(ctx context.Context, hours int) (err error) {
	lab, err := startLab(ctx, pairYAML+"lsps: [{name: gold, from: a, to: b, measure: {delay: {}, loss: {}}}]")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lab.Close()) }()
	mark("start", 0)
	for hour := 1; hour <= hours; hour++ {
		report := scenarios.Event("delay").With("avg", scenarios.Near(5*time.Millisecond))
		if _, err := lab.Expect(scenarios.See(report).AfterPrevious().Within(61 * time.Minute)); err != nil {
			return err
		}
		mark(fmt.Sprint("hour", hour), heapMiB())
	}
	return nil
}

// echoForHours is the least that a probe can cost: a UDP packet each second, and its echo.
func echoForHours(ctx context.Context, hours int) error {
	topology, err := topologies.Parse("bench", []byte(pairYAML))
	if err != nil {
		return err
	}
	network, err := emulator.Build(ctx, topology)
	if err != nil {
		return err
	}
	defer network.Close()
	a, b := topology.Nodes[0], topology.Nodes[1]
	const echoPort = 7
	target := netip.AddrPortFrom(b.RouterID, echoPort)
	_, errLinks := impair.Apply(network, topology, 1)
	near, errNear := network.Router(a).ListenUDP(netip.AddrPortFrom(a.RouterID, 0))
	far, errFar := network.Router(b).ListenUDP(target)
	if err := errors.Join(errLinks, errNear, errFar); err != nil {
		return err
	}
	defer near.Close()
	defer far.Close()
	mark("start", 0)
	packet := make([]byte, 44)
	for range hours * 3600 {
		_, errSend := near.WriteToUDPAddrPort(packet, target)
		_, from, errArrive := far.ReadFromUDPAddrPort(packet)
		_, errEcho := far.WriteToUDPAddrPort(packet, from)
		_, errReturn := near.Read(packet)
		if err := errors.Join(errSend, errArrive, errEcho, errReturn); err != nil {
			return err
		}
		time.Sleep(time.Second)
	}
	return nil
}

func virtualHours(ctx context.Context) ([]line, error) {
	echo, errEcho := inGuest(ctx, "echo", 1)
	day, errDay := inGuest(ctx, "hours", 24)
	first := day.at["hour1"] - day.at["start"]
	return []line{{
		"One virtual hour of an LSP at the draft's defaults", fmt.Sprintf("%.1f s", first),
		fmt.Sprintf("A bare UDP echo each second: %.1f s", echo.span()), times(first, echo.span()),
	}, {
		"24 virtual hours", fmt.Sprintf("%.0f s; heap %.1f MiB", day.span(), day.value["hour24"]),
		fmt.Sprintf("The first hour: heap %.1f MiB", day.value["hour1"]), times(day.span(), first) + " in time",
	}}, errors.Join(errEcho, errDay)
}
