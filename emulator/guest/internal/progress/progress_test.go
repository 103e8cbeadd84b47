package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestMeter(t *testing.T) {
	for terminal, want := range map[bool]string{
		false: "pceplab: one\npceplab: two\n",
		true:  "|pceplab: one (0 s)|pceplab: one (1 s)||pceplab: two (0 s)|",
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			m := New(&out)
			m.terminal = terminal
			m.Step("one")
			<-time.After(1500 * time.Millisecond)
			m.Step("two")
			m.Done()
			if got := strings.ReplaceAll(out.String(), "\r\x1b[K", "|"); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
