package batch

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/pceplab/pceplab/internal/output/printable"
)

// progressMark begins a line of standard error that is progress and not a
// message. Only the host knows the wall time, so it is the host that shows them.
const progressMark = "\x1e"

// ReportProgress returns a lab's Progress function. Until stop, it also sends
// the lab's time now and then, ever more rarely, since in virtual time each wake-up has a price.
func ReportProgress(w io.Writer) (progress func(time.Duration, string), stop func()) {
	progress = func(t time.Duration, text string) {
		fmt.Fprintf(w, "%s%.1fs %s\n", progressMark, t.Seconds(), printable.Line(strings.ReplaceAll(text, "\n", " ")))
	}
	done := make(chan struct{})
	var ticking sync.WaitGroup
	ticking.Go(func() {
		for start := time.Now(); ; {
			select {
			case <-time.After(max(time.Second, time.Since(start)/50)):
				progress(time.Since(start), "")
			case <-done:
				return
			}
		}
	})
	return progress, func() {
		close(done)
		ticking.Wait()
	}
}

// Display shows a batch's progress: one line that changes on a terminal, and a plain line for each step elsewhere.
type Display struct {
	stdout, stderr io.Writer
	width          int // of the terminal; 0 if there is none
	start          time.Time

	mu      sync.Mutex
	partial []byte
	text    string
	showing bool
}

// NewDisplay takes the width of the terminal that stderr is, or 0.
func NewDisplay(stdout, stderr io.Writer, width int) *Display {
	return &Display{stdout: stdout, stderr: stderr, width: width, start: time.Now()}
}

type writerFunc func([]byte) error

func (f writerFunc) Write(b []byte) (int, error) { return len(b), f(b) }

// Stdout is where the batch writes its results.
func (d *Display) Stdout() io.Writer {
	return writerFunc(func(b []byte) error {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.erase()
		_, err := d.stdout.Write(b)
		return err
	})
}

// Stderr is where the batch writes its progress and its messages.
func (d *Display) Stderr() io.Writer {
	return writerFunc(func(b []byte) error {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.partial = append(d.partial, b...)
		for {
			line, rest, whole := bytes.Cut(d.partial, []byte("\n"))
			if !whole {
				return nil
			}
			d.show(string(line))
			d.partial = rest
		}
	})
}

// Close leaves the terminal clean.
func (d *Display) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.erase()
	fmt.Fprintf(d.stderr, "%s", d.partial)
}

func (d *Display) show(line string) {
	d.erase()
	progress, ok := strings.CutPrefix(line, progressMark)
	if !ok {
		fmt.Fprintln(d.stderr, line)
		return
	}
	labTime, text, _ := strings.Cut(progress, " ")
	if text != "" {
		d.text = text
	}
	status := fmt.Sprintf("lab %7s  wall %5.1fs  %s", labTime, time.Since(d.start).Seconds(), d.text)
	switch {
	case d.width > 0 && !strings.HasPrefix(text, "warning: "):
		runes := []rune(status)
		fmt.Fprint(d.stderr, string(runes[:min(len(runes), d.width-1)]))
		d.showing = true
	case text != "":
		fmt.Fprintln(d.stderr, status)
	}
}

func (d *Display) erase() {
	if d.showing {
		fmt.Fprint(d.stderr, "\r\x1b[K")
		d.showing = false
	}
}
