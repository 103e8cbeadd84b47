package main

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"
)

func TestASignalEndsACommandThatWaitsForInput(t *testing.T) {
	const asProgram = "PCEPLAB_TEST_DECODE"
	if os.Getenv(asProgram) != "" {
		os.Args = []string{"pceplab", "decode", "-"}
		main()
	}
	program := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	program.Env = append(os.Environ(), asProgram+"=1")
	in, _ := program.StdinPipe()
	out, _ := program.StdoutPipe()
	if err := program.Start(); err != nil {
		t.Fatal(err)
	}
	// Once it has printed a Keepalive, it is running.
	_, _ = in.Write(bytes.Repeat([]byte{0x20, 2, 0, 4}, 200))
	if _, err := bufio.NewReader(out).ReadString('\n'); err != nil {
		t.Error(err)
	}
	_ = program.Process.Signal(syscall.SIGTERM)
	// The end of the input gives status 0. It must not race the signal, which one
	// thread handles while another reads, so it comes only to end a hang.
	defer time.AfterFunc(time.Minute, func() { _ = in.Close() }).Stop()
	if err := program.Wait(); program.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGTERM {
		t.Errorf("it ended with %v", err)
	}
}
