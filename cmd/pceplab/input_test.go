package main

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"syscall"
	"testing"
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
	_ = in.Close() // which would end it with status 0
	if err := program.Wait(); program.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGTERM {
		t.Errorf("it ended with %v", err)
	}
}
