package pcep

import (
	"net"
	"reflect"
	"sync"
	"testing"
)

// routerReport has the shape of FRR's: SRP, LSP with identifiers and name, two SIDs and a METRIC, in 96 bytes.
var routerReport = wire(TypePCRpt, hexSRP, "20100028 00002019 00120010 c0000201 00010001 c0000201 c0000204 00110008 6c6f772d 6c617465",
	hexERO, "0610000c 0000020c 469c4000")

func TestDecodeAllocations(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { _, _ = draft11.Decode(routerReport) }); n > 4 {
		t.Errorf("%v allocations, want at most 4", n)
	}
}

func BenchmarkParseFrame(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := ParseFrame(routerReport); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkDecodeReusing decodes as the PCE's sessions do.
func BenchmarkDecodeReusing(b *testing.B) {
	b.ReportAllocs()
	var spare PCRpt
	for b.Loop() {
		if _, err := draft11.decode(routerReport, &spare); err != nil {
			b.Fatal(err)
		}
	}
}

func TestAReusedMessageKeepsNothingOfTheLast(t *testing.T) {
	spare := PCRpt{Reports: []Report{{Removal: true, ActualBandwidth: 1, LSP: LSP{Name: "old"}}, {}}}
	fresh, errFresh := draft11.Decode(routerReport)
	reused, errReused := draft11.decode(routerReport, &spare)
	if errFresh != nil || errReused != nil || reused != &spare || !reflect.DeepEqual(reused, fresh) {
		t.Errorf("got %+v, %v\nwant %+v, %v", reused, errReused, fresh, errFresh)
	}
}

func BenchmarkDecode(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := draft11.Decode(routerReport); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkDecodePolicy decodes a candidate path with its association, binding and identifiers.
func BenchmarkDecodePolicy(b *testing.B) {
	data := wire(TypePCRpt, hexSRP, "20100034 00002019 00120010 c0000201 00010001 c0000201 c0000204 00110008 6c6f772d 6c617465 00370007 00000000 010e1000",
		"28100044 00000000 00060001 c0000201 001f0008 00000046 c0000204",
		"0039001c 0a000000 0000fde8 00000000 00000000 00000000 c0000209 00000003 003b0004 00000096", hexERO)
	b.ReportAllocs()
	var spare PCRpt
	for b.Loop() {
		if _, err := draft11.decode(data, &spare); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkAppend(b *testing.B) {
	m, buffer := mustDecode[Message](b, draft11, routerReport), make([]byte, 0, 128)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := draft11.Append(buffer, m); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkSessions sends reports in turn over 1,000 sessions on loopback, with both ends in this process.
func BenchmarkSessions(b *testing.B) {
	listener := listen(b)
	var pccs []*Session
	var receivers sync.WaitGroup
	for range 1000 {
		conn, err := net.Dial("tcp", listener.Addr().String())
		if err != nil {
			b.Fatal(err)
		}
		accepted, err := listener.Accept()
		if err != nil {
			b.Fatal(err)
		}
		receivers.Go(func() {
			s, err := Establish(b.Context(), accepted, Config{Role: PCE, Open: usualOpen})
			for err == nil {
				_, err = s.Receive()
			}
		})
		s, err := Establish(b.Context(), conn, Config{Open: usualOpen})
		if err != nil {
			b.Fatal(err)
		}
		pccs = append(pccs, s)
	}
	m := mustDecode[Message](b, draft11, routerReport)
	b.ResetTimer()
	for i := range b.N {
		if err := pccs[i%len(pccs)].Send(m); err != nil {
			b.Fatal(err)
		}
	}
	for _, s := range pccs {
		s.Close(CloseNoReason)
	}
	receivers.Wait()
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "reports/s")
	for _, s := range pccs {
		_ = s.Wait()
	}
}
