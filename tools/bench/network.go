package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/topologies"
)

// edges joins each node to the next and to the tenth after it.
func edges(nodes int) (pairs [][2]int) {
	for i := range nodes {
		pairs = append(pairs, [2]int{i, (i + 1) % nodes}, [2]int{i, (i + 10) % nodes})
	}
	return pairs
}

func meshYAML(nodes int) string {
	var text strings.Builder
	text.WriteString("nodes:\n")
	for i := range nodes {
		fmt.Fprintf(&text, "  n%d:\n", i)
	}
	text.WriteString("links:\n")
	for _, e := range edges(nodes) {
		fmt.Fprintf(&text, "  - {ends: [n%d, n%d], delay: 1ms}\n", e[0], e[1])
	}
	return text.String()
}

// reaping lets the kernel finish removing the namespaces, which it does in the
// background. The wait itself costs nothing in virtual time.
const reaping = 10 * time.Second

func buildNetwork(ctx context.Context, nodes int) error {
	topology, err := topologies.Parse("mesh", []byte(meshYAML(nodes)))
	if err != nil {
		return err
	}
	mark("start", 0)
	network, err := emulator.Build(ctx, topology)
	if err != nil {
		return err
	}
	_, err = impair.Apply(network, topology, 1)
	mark("up", 0)
	defer time.Sleep(reaping)
	return errors.Join(err, network.Close())
}

//go:embed mininet.py
var mininetScript string

func runMininet(ctx context.Context, nodes int) error {
	args := []string{"-c", mininetScript}
	for _, e := range edges(nodes) {
		args = append(args, fmt.Sprintf("n%d-n%d", e[0], e[1]))
	}
	python := exec.CommandContext(ctx, "/usr/bin/python3", args...)
	python.Stderr = os.Stderr
	defer time.Sleep(reaping)
	return python.Run()
}

func besideMininet(ctx context.Context) ([]line, error) {
	ours, errOurs := inGuest(ctx, "network", 100)
	theirs, errTheirs := inGuest(ctx, "mininet", 100)
	return []line{{
		"Up and down of 100 nodes and 200 netem links, with all routes and SIDs", fmt.Sprintf("%.1f s", ours.span()),
		fmt.Sprintf("Mininet, with no routes: %.0f s", theirs.span()), times(theirs.span(), ours.span()) + " times faster",
	}}, errors.Join(errOurs, errTheirs)
}

// upAndDown compares two sizes that both install routes on demand.
func upAndDown(ctx context.Context) ([]line, error) {
	o, err := inGuests(ctx, "network", 130, 1300)
	if err != nil {
		return nil, err
	}
	describe := func(o outcome) string { return fmt.Sprintf("%.1f s (up: %.1f s)", o.span(), o.at["up"]-o.at["start"]) }
	return []line{{"Up and down of 1,300 nodes", describe(o[1]), "130 nodes: " + describe(o[0]), times(o[1].span(), o[0].span())}}, nil
}
