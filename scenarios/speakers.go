package scenarios

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/nms"
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/topologies"
)

// speakers are the PCEs, the PCCs and the NMS that are running, by name.
type speakers struct {
	tasks map[string]*task
	pces  map[string]*pce.Server
	pccs  map[string]*pcc.Client

	// These are set during the start, and never again.
	nms  *nms.NMS
	logs map[string]*process.Log // of outside programs
}

func newSpeakers() speakers {
	return speakers{tasks: map[string]*task{}, pces: map[string]*pce.Server{}, pccs: map[string]*pcc.Client{}}
}

// task is the goroutines of one speaker.
type task struct {
	stop context.CancelFunc
	done chan struct{}
}

// runner runs a speaker until ctx ends.
type runner = func(ctx context.Context) error

func (l *Lab) startSpeakers() error {
	if err := l.openLogs(); err != nil {
		return err
	}
	l.onClose(func() error {
		l.stop(slices.Collect(maps.Keys(l.speakers.tasks))...)
		return l.unseenCrash()
	})
	l.network.OnConvergence(func(link *topologies.Link, up bool) {
		for _, name := range l.inventory.pces() {
			if server := l.pce(name); server != nil {
				server.SetLink(link, up)
			}
		}
	})
	for _, name := range l.inventory.names().Speakers {
		if err := l.start(name); err != nil {
			return err
		}
	}
	return nil
}

// start starts a speaker. One that ends by itself with an error takes the lab with it.
func (l *Lab) start(name string) error {
	run, err := l.prepare(name)
	if err != nil {
		return fmt.Errorf("start %s: %w", name, err)
	}
	if run == nil {
		return nil
	}
	ctx, stop := context.WithCancel(l.ctx)
	t := &task{stop: stop, done: make(chan struct{})}
	l.mu.Lock()
	l.speakers.tasks[name] = t
	l.mu.Unlock()
	go func() {
		defer close(t.done)
		switch err := run(ctx); {
		case errors.Is(err, ErrFailed):
			l.cancel(err)
		case err != nil && ctx.Err() == nil:
			l.cancel(labFault(fmt.Errorf("%s: %w", name, err)))
		}
	}()
	if domain, ok := l.domainOf(name); ok && l.topology.PCE.Program.Kind == topologies.Exec {
		return l.awaitListener(name, l.pceAddress(domain), t.done)
	}
	return nil
}

// prepare returns nil for a speaker that the lab does not run.
func (l *Lab) prepare(name string) (runner, error) {
	if name == nmsName {
		return l.prepareNMS(), nil
	}
	if domain, ok := l.domainOf(name); ok {
		switch l.topology.PCE.Program.Kind {
		case topologies.Exec:
			return l.prepareProgramPCE(domain)
		case topologies.Outside:
			return l.prepareRelay(domain)
		}
		return l.preparePCE(domain)
	}
	node, err := l.topology.Node(name)
	if err != nil {
		return nil, err
	}
	switch node.Program.Kind {
	case topologies.Absent:
		return nil, nil
	case topologies.Exec:
		return l.prepareProgramPCC(node)
	case topologies.FRR:
		return l.prepareFRR(node)
	}
	return l.preparePCC(node)
}

// domainOf returns the domain that a speaker serves, if it is a PCE.
func (l *Lab) domainOf(speaker string) (domain string, isPCE bool) {
	i := slices.Index(l.inventory.pces(), speaker)
	if i >= 0 && len(l.topology.Domains) > 0 {
		domain = l.topology.Domains[i]
	}
	return domain, i >= 0
}

func (l *Lab) stop(names ...string) {
	var stopping []*task
	l.mu.Lock()
	for _, name := range names {
		if t := l.speakers.tasks[name]; t != nil {
			t.stop()
			stopping = append(stopping, t)
		}
		delete(l.speakers.tasks, name)
		delete(l.speakers.pces, name)
		delete(l.speakers.pccs, name)
	}
	l.mu.Unlock()
	for _, t := range stopping {
		<-t.done
	}
}

// Restart stops a speaker, which forgets everything, and starts it again after a while.
func (l *Lab) Restart(speaker string, down time.Duration) error {
	if err := l.inventory.restartable(speaker); err != nil {
		return err
	}
	return l.act("restart", fmt.Sprintf("%s, down for %v", speaker, down), func() error {
		l.stop(speaker)
		if err := l.sleep(down); err != nil {
			return err
		}
		return labFault(l.start(speaker))
	})
}

// pce returns an embedded PCE, or nil while it does not run.
func (l *Lab) pce(name string) *pce.Server {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.speakers.pces[name]
}

// pcc returns a node's embedded PCC, or nil while it does not run.
func (l *Lab) pcc(node *topologies.Node) *pcc.Client {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.speakers.pccs[node.Name]
}

// heard records a speaker's event, except for those that closing the lab causes.
func (l *Lab) heard(e events.Event) {
	if l.ctx.Err() == nil {
		l.journal.Add(e)
	}
}

var errStopped = errors.New("the PCE is not running")
