package overwhelm

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/topologies"
)

func TestMonitor(t *testing.T) {
	const ms = time.Millisecond
	for _, tt := range []struct {
		name     string
		limit    topologies.Overwhelm
		messages int
		gap      time.Duration
		admitted int
		changes  []string
	}{
		{"no limit", topologies.Overwhelm{}, 1000, 0, 1000, nil},
		{"steady at the limit", topologies.Overwhelm{ReportsPerSecond: 10}, 50, 100 * ms, 50, nil},
		{"a burst, with a duration", topologies.Overwhelm{ReportsPerSecond: 10, Duration: 5 * time.Second}, 20, 0, 10, []string{"0s {true 5s}", "5s {false 0s}"}},
		{"a flood outlasts the duration", topologies.Overwhelm{ReportsPerSecond: 2, Duration: time.Second}, 6, 300 * ms, 2, []string{"600ms {true 1s}", "1.6s {false 0s}"}},
		{"no duration waits for calm", topologies.Overwhelm{ReportsPerSecond: 5}, 51, 100 * ms, 5, []string{"500ms {true 0s}", "7s {false 0s}"}},
		{"long pauses empty the window", topologies.Overwhelm{ReportsPerSecond: 1}, 5, time.Hour, 5, nil},
	} {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				start, admitted := time.Now(), 0
				var changes []string
				m := NewMonitor(tt.limit, func(s State) { changes = append(changes, fmt.Sprint(time.Since(start), s)) })
				for range tt.messages {
					if m.Admit() {
						admitted++
					}
					time.Sleep(tt.gap)
				}
				time.Sleep(time.Minute)
				m.Stop()
				if admitted != tt.admitted || !slices.Equal(changes, tt.changes) {
					t.Errorf("admitted %d with %q, want %d with %q", admitted, changes, tt.admitted, tt.changes)
				}
			})
		})
	}
}

func TestObserveRoundsUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := NewMonitor(topologies.Overwhelm{ReportsPerSecond: 1, Duration: 10 * time.Second}, func(State) {})
		defer m.Stop()
		m.Admit()
		m.Admit()
		time.Sleep(2500 * time.Millisecond)
		m.Observe(func(s State) {
			if want := (State{Active: true, Remaining: 8 * time.Second}); s != want {
				t.Errorf("state %v, want %v", s, want)
			}
		})
	})
}

func TestHold(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var expiries []time.Duration
		start := time.Now()
		h := NewHold(&mu, func() { expiries = append(expiries, time.Since(start)) })
		activeAMinuteAfter := func(change func()) bool {
			mu.Lock()
			change()
			mu.Unlock()
			time.Sleep(time.Minute)
			mu.Lock()
			defer mu.Unlock()
			return h.Active()
		}
		if activeAMinuteAfter(func() { h.Begin(time.Second); h.Begin(3 * time.Second) }) {
			t.Error("a hold outlasts its duration")
		}
		if !activeAMinuteAfter(func() { h.Begin(time.Second); h.Begin(0) }) {
			t.Error("a hold with no duration must last")
		}
		if activeAMinuteAfter(func() { h.Begin(time.Second); h.End() }) {
			t.Error("still held after End")
		}
		if want := []time.Duration{3 * time.Second}; !slices.Equal(expiries, want) {
			t.Errorf("expired at %v, want %v", expiries, want)
		}
	})
}
