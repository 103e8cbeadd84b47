package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/units"
)

// A role is work that this program does in the guest, at some size. The guest's
// clock is virtual, so a role prints a mark, and the host notes when it came.
var roles = map[string]func(ctx context.Context, size int) error{
	"nothing": func(context.Context, int) error { return nil },
	"network": buildNetwork,
	"mininet": runMininet,
	"hours":   measureForHours,
	"echo":    echoForHours,
	"large":   runLarge,
	"lsps":    measureLSPs,
	"shape":   runShape,
}

func playRole(ctx context.Context, args []string) error {
	size, err := strconv.Atoi(args[1])
	if err != nil {
		return err
	}
	mark("start", 0)
	if err := roles[args[0]](ctx, size); err != nil {
		return err
	}
	mark("end", 0)
	return nil
}

func mark(name string, value float64) { fmt.Println("mark", name, value) }

// outcome is a role's marks: their values, and their wall time in seconds since the guest was started.
type outcome struct{ value, at map[string]float64 }

// span is the wall time from the last start to the end.
func (o outcome) span() float64 { return o.at["end"] - o.at["start"] }

func inGuest(ctx context.Context, role string, size int) (outcome, error) {
	return inSizedGuest(ctx, role, size, 0)
}

// inSizedGuest is inGuest for a role that needs some memory.
func inSizedGuest(ctx context.Context, role string, size int, needs units.Size) (outcome, error) {
	o := outcome{map[string]float64{}, map[string]float64{}}
	reader, writer := io.Pipe()
	began, read := time.Now(), make(chan struct{})
	go func() {
		defer close(read)
		for lines := bufio.NewScanner(reader); lines.Scan(); {
			if words := strings.Fields(lines.Text()); len(words) == 3 && words[0] == "mark" {
				o.at[words[1]] = time.Since(began).Seconds()
				o.value[words[1]], _ = strconv.ParseFloat(words[2], 64) // mark wrote it
			}
		}
	}()
	command := guest.Command{Args: []string{role, strconv.Itoa(size)}, Stdout: writer, Stderr: os.Stderr, Needs: needs}
	status, err := guest.Run(ctx, guest.Options{Kernel: guest.Guest, Log: os.Stderr}, command)
	writer.CloseWithError(io.EOF)
	<-read
	if err == nil && status != 0 {
		err = fmt.Errorf("%s %d ended with status %d", role, size, status)
	}
	return o, err
}

// inGuests plays a role at each size in turn.
func inGuests(ctx context.Context, role string, sizes ...int) (outcomes []outcome, err error) {
	for _, size := range sizes {
		o, err := inGuest(ctx, role, size)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, o)
	}
	return outcomes, nil
}
