package pce_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"time"

	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// triangle has a slow link from a to c, and a faster way through b.
func triangle() (topology *topologies.Topology, a, c *topologies.Node) {
	topology, err := topologies.Parse("triangle", []byte(`
nodes: {a: {}, b: {}, c: {}}
links:
  - {ends: [a, c], delay: 30ms}
  - {ends: [a, b], delay: 5ms}
  - {ends: [b, c], delay: 5ms}
`))
	if err != nil {
		log.Fatal(err)
	}
	return topology, topology.Nodes[0], topology.Nodes[2]
}

// The cheapest path within a bound on delay.
func ExampleCompute() {
	topology, a, c := triangle()
	for _, bound := range []time.Duration{50 * time.Millisecond, 20 * time.Millisecond, time.Millisecond} {
		path, err := pce.Compute(topology, pce.Request{
			From:        a,
			To:          c,
			Constraints: te.Constraints{Bounds: te.Bounds{Delay: &bound}},
		})
		if noPath, ok := errors.AsType[*pce.NoPathError](err); ok {
			fmt.Printf("within %v: no path, because of %v\n", bound, noPath.Failed)
			continue
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("within %v: %v, in %v\n", bound, path.Nodes(), path.Delay)
	}
	// Output:
	// within 50ms: [a c], in 30ms
	// within 20ms: [a b c], in 10ms
	// within 1ms: no path, because of [delay]
}

// A PCE on loopback answers a request for the path with the least delay.
func ExampleServer() {
	topology, a, c := triangle()
	server, err := pce.New(pce.Config{Topology: topology})
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- server.Serve(ctx, listener) }()

	conn, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		log.Fatal(err)
	}
	session, err := pcep.Establish(ctx, conn, pcep.Config{
		Role: pcep.PCC,
		Open: pcep.Open{Dataplanes: []te.Dataplane{te.SRMPLS}},
	})
	if err != nil {
		log.Fatal(err)
	}
	err = session.Send(&pcep.PCReq{Requests: []pcep.Request{{
		RP:          pcep.RP{ID: 1, Dataplane: te.SRMPLS},
		Source:      a.RouterID,
		Destination: c.RouterID,
		Attributes:  pcep.NewAttributes(te.Constraints{Optimize: te.Delay}),
	}}})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := session.Receive()
	if err != nil {
		log.Fatal(err)
	}
	segments, err := answer.(*pcep.PCRep).Replies[0].Paths[0].ERO.Segments()
	if err != nil {
		log.Fatal(err)
	}
	at := a
	for _, segment := range segments {
		at, _, err = topology.Follow(at, segment)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("adjacency SID", segment.Label, "leads to", at.Name)
	}

	session.Close(pcep.CloseNoReason)
	stop()
	if err := <-served; err != nil {
		log.Fatal(err)
	}
	// Output:
	// adjacency SID 15001 leads to b
	// adjacency SID 15001 leads to c
}
