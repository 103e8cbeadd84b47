package spool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// fill writes a number of lines of which four fill the queue. Each begins with its number.
func fill(w io.Writer, lines int) {
	for i := range lines {
		fmt.Fprintf(w, "%d%s\n", i, strings.Repeat(" ", Limit/4-2))
	}
}

func TestAReaderThatComesBackIsToldWhatItMissed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, pipe := io.Pipe()
		s := New()
		w := s.Writer(Output{To: pipe, Gap: func(first []byte, dropped int) []byte { return fmt.Appendf(nil, "lost %d from %s", dropped, first) }})
		fill(w, 7)
		read := make(chan []byte)
		go func() {
			time.Sleep(time.Hour)
			text, _ := io.ReadAll(reader)
			read <- text
		}()
		time.Sleep(2 * time.Hour)
		fmt.Fprintln(w, "later")
		dropped := s.Close(t.Context())
		_ = pipe.Close()
		if got := strings.Join(strings.Fields(string(<-read)), " "); got != "0 1 2 3 lost 3 from 4 later" || dropped != 3 {
			t.Errorf("got %q, with %d dropped", got, dropped)
		}
	})
}

func TestCloseWaitsForTheReaderUntilItIsInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, pipe := io.Pipe()
		defer reader.Close()
		s := New()
		fill(s.Writer(Output{To: pipe}), 6)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		began := time.Now()
		if dropped := s.Close(ctx); dropped != 6 || time.Since(began) != time.Hour+grace {
			t.Errorf("%d dropped, after %v", dropped, time.Since(began))
		}
	})
}

func TestOneOutputsFailureLeavesTheOther(t *testing.T) {
	reader, pipe := io.Pipe()
	_ = reader.Close()
	var failure error
	var other strings.Builder
	s := New()
	fmt.Fprint(s.Writer(Output{To: pipe, Failed: func(err error) { failure = err }}), "lost")
	fmt.Fprint(s.Writer(Output{To: &other}), "kept")
	s.Close(t.Context())
	if !errors.Is(failure, io.ErrClosedPipe) || other.String() != "kept" {
		t.Errorf("got %v and %q", failure, &other)
	}
}
