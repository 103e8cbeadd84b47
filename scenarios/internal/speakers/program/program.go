// Package program runs a speaker that is a process of its own. It is no kind
// itself, but what the kinds with speakers.Description.Process share.
package program

import (
	"context"
	"fmt"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
)

// Program is one run of a command. It is a speakers.SlowStarter.
type Program struct {
	Lab     speakers.Lab
	Speaker speakers.Speaker
	Heading string // says in the log what is run
	Args    []string
	Env     []string
}

// Run makes an event of a program that ends by itself. Unless its status is 0, that is also a crash.
func (p Program) Run(ctx context.Context) error {
	log := p.Lab.Log
	log.Begin(results.LogHeading(p.Speaker.Name, p.Heading))
	status, err := process.Run(ctx, process.Command{Args: p.Args, Env: p.Env, Output: log, Enter: p.Lab.Host(p.Speaker).Do})
	if err != nil || ctx.Err() != nil {
		return err
	}
	p.Lab.Emit(events.Event{At: p.Speaker.Name, Body: events.Exit{Status: int(status)}})
	if status == 0 {
		return nil
	}
	return &speakers.CrashError{Status: status, LastWords: log.Tail()}
}

const (
	listenTimeout = 30 * time.Second
	listenPoll    = 50 * time.Millisecond
)

// AwaitReady holds the PCCs back until a PCE listens. The lab's start would
// otherwise take their refused connections for the PCE's answer. A PCC is ready at once.
func (p Program) AwaitReady(ctx context.Context, ended <-chan struct{}) error {
	if p.Speaker.Node != nil {
		return nil
	}
	address := p.Speaker.PCE().Address
	ticker := time.NewTicker(listenPoll)
	defer ticker.Stop()
	timeout := time.After(listenTimeout)
	for {
		listening, err := process.Listening(p.Lab.Host(p.Speaker).Do, address)
		if listening || err != nil {
			return err
		}
		select {
		case <-ticker.C:
		case <-ended:
			return p.notReady(fmt.Sprintf("ended before it listened on %v; it must stay in the foreground", address))
		case <-timeout:
			return p.notReady(fmt.Sprintf("did not listen on %v within %v", address, listenTimeout))
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (p Program) notReady(problem string) error {
	return &speakers.NotReadyError{Problem: fmt.Sprintf("the program of %s %s", p.Speaker.Name, problem)}
}
