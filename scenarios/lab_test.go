package scenarios

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pceplab/pceplab/scenarios/internal/journal"
	"github.com/pceplab/pceplab/scenarios/internal/needs"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/topologies"
)

func diamondScope(t *testing.T) *scope {
	t.Helper()
	topology, err := topologies.Load("diamond")
	if err != nil {
		t.Fatal(err)
	}
	s, err := newScope(topology)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// unbuiltLab has no network and no speaker, so it needs no kernel.
func unbuiltLab(t *testing.T) *Lab {
	l := newLab(t.Context(), diamondScope(t), needs.Needs{}, Options{})
	l.journal = journal.New(io.Discard)
	l.startWiretap()
	l.onClose(l.stopSpeakers)
	return l
}

// The race detector is what makes this test strict.
func TestEventsMayBeReadWhileLSPsAreCreated(t *testing.T) {
	l := unbuiltLab(t)
	var reading sync.WaitGroup
	defer reading.Wait()
	reading.Go(func() {
		for range 100 {
			if _, err := l.Events(Event("lsp").Of("*")); err != nil {
				t.Error(err)
			}
		}
	})
	lsp := l.topology.LSPs[0]
	for i := range 100 {
		lsp.Name = fmt.Sprint("new-", i)
		if err := l.Create(lsp); !errors.Is(err, ErrLab) {
			t.Fatalf("got %v, want the error of a lab without a PCE", err)
		}
	}
}

func TestASpeakersFaultIsReturnedOnce(t *testing.T) {
	for name, waitAfterwards := range map[string]bool{"by the next step": true, "by Close if no step follows": false} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				l := unbuiltLab(t)
				broken := speakers.RunFunc(func(context.Context) error { return io.ErrNoProgress })
				if err := l.running.Start(l.ctx, "a", broken); err != nil {
					t.Fatal(err)
				}
				synctest.Wait()
				var told error
				if waitAfterwards {
					told = l.Wait(time.Second)
				} else {
					told = l.Close()
				}
				if !errors.Is(told, ErrLab) || !errors.Is(told, io.ErrNoProgress) {
					t.Errorf("got %v, want the fault", told)
				}
				if again := l.Close(); again != nil {
					t.Errorf("Close then returns %v", again)
				}
			})
		})
	}
}
