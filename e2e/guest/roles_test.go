//go:build robustness

package guest_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pceplab/pceplab/emulator/features"
	"github.com/pceplab/pceplab/emulator/guest"
)

// launch is the least program that hands itself to the guest.
func launch(role []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	o, err := guest.OptionsFromEnv()
	exit := 0
	if err == nil {
		exit, err = guest.Run(ctx, o, guest.Command{Args: role, Stdout: os.Stdout, Stderr: os.Stderr, Writable: []string{"."}})
	}
	if err == nil {
		return exit
	}
	fmt.Fprintln(os.Stderr, err)
	if errors.Is(err, guest.ErrUnavailable) {
		return 3
	}
	return 2
}

// roles are what this binary can do in a guest.
var roles = map[string]func(args []string) error{
	"shell":  runShell,
	"probe":  probe,
	"save":   save,
	"record": record,
	"timed":  timed,
	"serve":  serve,
	"dial":   dial,
}

func play(role string, args []string) int {
	if err := roles[role](args); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return 0
}

func runShell(args []string) error {
	return unix.Exec("/bin/sh", []string{"sh", "-c", args[0]}, os.Environ())
}

func probe([]string) error {
	fmt.Printf("missing %q, virtual %t\n", features.Probe().Missing(), guest.VirtualTime())
	return nil
}

// save writes a megabyte to a result file, and never closes it.
func save(args []string) error {
	w, err := guest.Create(args[0])
	if err == nil {
		_, err = w.Write(make([]byte, 1<<20))
	}
	return err
}

// record writes one line at once, and another when it is interrupted.
func record([]string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	w, err := guest.Create("record")
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "began")
	fmt.Println("recording")
	<-ctx.Done()
	fmt.Fprintln(w, "interrupted")
	return w.Close()
}

// timed runs a program, and prints how much of the guest's time it spent not computing.
func timed(args []string) error {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stderr = os.Stderr
	before, began := cpuTime(), time.Now()
	err := cmd.Run()
	fmt.Print(time.Since(began) - (cpuTime() - before))
	return err
}

func cpuTime() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_CHILDREN, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// serve echoes on two connections, the second while the first is open, and exits at once.
func serve([]string) error {
	listener, err := guest.Listen("echo")
	if err != nil {
		return err
	}
	results := make(chan error)
	for range 2 {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		go func() { results <- echo(conn) }()
	}
	return errors.Join(<-results, <-results)
}

func echo(conn net.Conn) error {
	defer conn.Close()
	_, err := io.Copy(conn, conn)
	return err
}

// dial says hello to each address, and prints the answer or the error.
func dial(addresses []string) error {
	for _, address := range addresses {
		conn, err := guest.Dial(context.Background(), address)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Fprintln(conn, "hello")
		answer := make([]byte, len("hello\n"))
		_, err = io.ReadFull(conn, answer)
		if err = errors.Join(err, conn.Close()); err != nil {
			return err
		}
		fmt.Printf("%s", answer)
	}
	return nil
}
