package pcep_test

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"log"
	"net"
	"time"

	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// An update of a delegated LSP, to the wire and back.
func ExampleCodec() {
	codec := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	data, err := codec.Append(nil, &pcep.PCUpd{Updates: []pcep.Update{{
		SRPID:     7,
		Dataplane: te.SRMPLS,
		LSP:       pcep.LSP{ID: 5, Delegate: true, Admin: true},
		ERO:       pcep.ExplicitRoute(te.SRMPLS, []te.Segment{{Label: 16002}, {Label: 16004}}),
	}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n", data)

	m, err := codec.Decode(data)
	if err != nil {
		log.Fatal(err)
	}
	for _, update := range m.(*pcep.PCUpd).Updates {
		segments, err := update.ERO.Segments()
		if err != nil {
			log.Fatal(err)
		}
		for _, segment := range segments {
			fmt.Println("PLSP-ID", update.LSP.ID, "goes through label", segment.Label)
		}
	}
	// Output:
	// 200b0034211000140000000000000007001c0004000000012010000800005009071000142408000903e820002408000903e84000
	// PLSP-ID 5 goes through label 16002
	// PLSP-ID 5 goes through label 16004
}

// A message that breaks a rule gives the place, the section, and the PCErr that answers it.
func ExampleDecodeError() {
	withoutERO, err := hex.DecodeString("200b0018" + "2110000c0000000000000007" + "2010000800005009")
	if err != nil {
		log.Fatal(err)
	}
	_, err = pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11).Decode(withoutERO)
	if broken, ok := errors.AsType[*pcep.DecodeError](err); ok {
		fmt.Println(broken)
		fmt.Println("PCErr", broken.Code, "for SRP-ID", broken.SRPID)
	}
	// Output:
	// offset 4: the ERO object is missing (RFC 8231, section 6.2)
	// PCErr 6/9 for SRP-ID 7
}

// Both ends of a session, over loopback.
func ExampleEstablish() {
	ctx := context.Background()
	open := pcep.Open{Keepalive: 30 * time.Second, DeadTimer: 120 * time.Second, Update: true}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}

	go func() { // the PCC
		conn, err := net.Dial("tcp", listener.Addr().String())
		if err != nil {
			log.Fatal(err)
		}
		session, err := pcep.Establish(ctx, conn, pcep.Config{Role: pcep.PCC, Open: open})
		if err != nil {
			log.Fatal(err)
		}
		endOfSync := &pcep.PCRpt{Reports: []pcep.Report{{}}}
		if err := session.Send(endOfSync); err != nil {
			log.Fatal(err)
		}
		session.Close(pcep.CloseNoReason)
	}()

	conn, err := listener.Accept()
	if err != nil {
		log.Fatal(err)
	}
	session, err := pcep.Establish(ctx, conn, pcep.Config{Role: pcep.PCE, Open: open})
	if err != nil {
		log.Fatal(err)
	}
	for {
		m, err := session.Receive()
		if err != nil {
			break
		}
		fmt.Println("received", m.MessageType())
	}
	fmt.Println(session.Wait().Cause)
	if err := listener.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// received PCRpt
	// closed by the peer
}
