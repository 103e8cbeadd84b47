// Package progress tells a waiting user what is going on.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// Meter shows steps: on a terminal as one line that counts seconds, elsewhere as a line each.
type Meter struct {
	w        io.Writer
	terminal bool
	stop     func()
}

// New writes to w, which may be nil. The caller ends with Done.
func New(w io.Writer) *Meter {
	if w == nil {
		w = io.Discard
	}
	f, ok := w.(*os.File)
	return &Meter{w: w, terminal: ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"}
}

// Step ends the last step and begins another.
func (m *Meter) Step(text string) {
	m.Done()
	if !m.terminal {
		fmt.Fprintf(m.w, "pceplab: %s\n", text)
		return
	}
	const eraseLine = "\r\x1b[K"
	done := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		tick := time.NewTicker(time.Second)
		defer tick.Stop()
		for seconds := 0; ; seconds++ {
			fmt.Fprintf(m.w, "%spceplab: %s (%d s)", eraseLine, text, seconds)
			select {
			case <-tick.C:
			case <-done:
				fmt.Fprint(m.w, eraseLine)
				return
			}
		}
	})
	m.stop = func() {
		close(done)
		drawing.Wait()
	}
}

// Done ends the last step.
func (m *Meter) Done() {
	if m.stop != nil {
		m.stop()
		m.stop = nil
	}
}
