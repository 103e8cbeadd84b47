package journal

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/history"
)

func step(index int) events.Event {
	return events.Event{Body: events.Step{Index: index, Action: "wait"}}
}

func TestWatch(t *testing.T) {
	for name, c := range map[string]struct {
		from     Position
		deadline time.Duration
		index    int
		found    bool
		ends     time.Duration
	}{
		"an earlier event":             {0, time.Second, 0, true, 0},
		"one before the position":      {1, time.Second, 0, false, time.Second},
		"a later event":                {0, time.Minute, 1, true, 2 * time.Second},
		"one that misses the deadline": {0, time.Second, 1, false, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				j := New(io.Discard)
				j.Add(step(0))
				defer time.AfterFunc(2*time.Second, func() { j.Add(step(1)) }).Stop()
				found, err := j.Watch(t.Context(), c.from, c.deadline, func(e events.Event, after Position) bool {
					index := e.Body.(events.Step).Index
					if after != Position(index+1) {
						t.Errorf("event %d is followed by position %d", index, after)
					}
					return index == c.index
				})
				if err != nil || found != c.found || j.Now() != c.ends {
					t.Errorf("got %v, %v at %v; want %v at %v", found, err, j.Now(), c.found, c.ends)
				}
			})
		})
	}
}

func TestWatchEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(io.ErrClosedPipe)
	if _, err := New(io.Discard).Watch(ctx, 0, time.Hour, nil); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want the cause", err)
	}
}

// A program's exit event comes just before the end of the lab that it causes.
func TestWatchSeesAnEventThatCameBeforeItsContextEnded(t *testing.T) {
	for range 50 { // a select picks at random among what is ready
		j := New(io.Discard)
		j.Add(step(0))
		ctx, cancel := context.WithCancel(t.Context())
		found, err := j.Watch(ctx, 0, time.Hour, func(_ events.Event, after Position) bool {
			if after == 1 {
				j.Add(step(1))
				cancel()
			}
			return after == 2
		})
		cancel()
		if !found || err != nil {
			t.Fatalf("got %v, %v; want the event", found, err)
		}
	}
}

func TestEachEventIsWrittenAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var file strings.Builder
		j := New(&file)
		time.Sleep(1500 * time.Millisecond)
		j.Add(step(0))
		if want := `{"t":1.5,"event":"step","index":0,"action":"wait"}` + "\n"; file.String() != want {
			t.Errorf("got %q, want %q", file.String(), want)
		}
	})
}

func TestMemoryIsBoundedAndAWriteErrorIsKept(t *testing.T) {
	const kept = history.RunWindow
	reader, closed := io.Pipe()
	if err := reader.Close(); err != nil {
		t.Fatal(err)
	}
	j := New(closed)
	for i := range 2 * kept {
		j.Add(step(i))
	}
	all, end := j.Since(0)
	if end != 2*kept || len(all) < kept || len(all) > kept+kept/4 || all[len(all)-1].Body != step(2*kept-1).Body {
		t.Errorf("%d events in memory, up to position %d", len(all), end)
	}
	if story, omitted := j.Story(); story[0].Body != step(0).Body || len(story)+omitted != 2*kept {
		t.Errorf("the story has %d events from %v, and omits %d", len(story), story[0], omitted)
	}
	if last, _ := j.Since(end - 1); len(last) != 1 {
		t.Errorf("%d events after the last position but one", len(last))
	}
	if !errors.Is(j.Err(), io.ErrClosedPipe) {
		t.Errorf("got %v, want the file's error", j.Err())
	}
}
