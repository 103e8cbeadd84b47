package live

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/pceplab/pceplab/cmd/internal/spool"
	"github.com/pceplab/pceplab/events"
)

func TestDroppedEventsBecomeOneWarning(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, pipe := io.Pipe()
		stream := NewEventStream(pipe, nil)
		for range 3 {
			stream.Add(events.Event{T: 7e9, Body: events.Warning{Text: strings.Repeat("x", spool.Limit/2)}})
		}
		read := make(chan []byte)
		go func() {
			text, _ := io.ReadAll(reader)
			read <- text
		}()
		dropped := stream.Close(t.Context())
		_ = pipe.Close()
		const want = `{"t":7,"event":"warning","text":"dropped 2 events while standard output was not being read"}` + "\n"
		if _, got, _ := strings.Cut(string(<-read), "\n"); got != want || dropped != 2 {
			t.Errorf("got %.200s, with %d dropped", got, dropped)
		}
	})
}
