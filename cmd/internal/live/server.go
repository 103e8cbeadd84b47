// Package live keeps a lab running, and lets other processes work in it through
// HTTP on its control socket.
package live

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/pceplab/pceplab/cmd/internal/live/remote"
	"github.com/pceplab/pceplab/cmd/internal/live/status"
	"github.com/pceplab/pceplab/cmd/internal/live/web"
	"github.com/pceplab/pceplab/cmd/internal/metrics"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/scenarios"
	"github.com/pceplab/pceplab/topologies"
)

// Config describes a lab to keep running.
type Config struct {
	Topology *topologies.Topology
	Options  scenarios.Options // its Name is the lab's

	Control    net.Listener
	Web        net.Listener // nil for no page and no metrics
	WebAddress netip.Addr   // where the host listens for Web

	// Ready is called once the lab has settled. Clients that come earlier wait.
	Ready func(*scenarios.Lab)
}

type server struct {
	name string
	lab  *scenarios.Lab

	mu     sync.Mutex // a lab takes one step at a time
	closed bool
	built  []events.Link // as the topology has them
	links  []status.Link
}

// Run builds the lab on this process's kernel, and serves it until ctx ends or a client takes it down.
func Run(ctx context.Context, c Config) error {
	ctx, down := context.WithCancel(ctx)
	defer down()
	lab, err := scenarios.Start(ctx, c.Topology, c.Options)
	if err != nil {
		return err
	}
	s := &server{name: c.Options.Name, lab: lab}
	s.noteLinks()

	mux := http.NewServeMux()
	programs := remote.NewServer(mux, s.namespace)
	mux.HandleFunc("POST /steps", s.serveStep)
	mux.HandleFunc("POST /down", func(http.ResponseWriter, *http.Request) { down() })
	mux.HandleFunc("GET /status", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(s.status()) // a client that misses part of it says so
	})

	var group errgroup.Group
	untilDown := func(work func() error) {
		group.Go(func() error {
			defer down()
			return work()
		})
	}
	if c.Web != nil {
		handler := web.Handler(c.WebAddress, lab.Page(), metrics.Handler(s.status))
		untilDown(func() error { return web.Serve(ctx, c.Web, handler) })
	}
	c.Ready(lab)
	untilDown(func() error { return web.Serve(ctx, c.Control, mux) })
	untilDown(lab.Hold)
	err = group.Wait()

	programs.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	return errors.Join(err, lab.Close())
}

func (s *server) status() status.Status {
	now := status.New(s.lab.Topology(), s.lab.Status())
	now.Lab, now.T = s.name, float64(s.lab.Now().Milliseconds())/1000
	lateness := s.lab.Lateness()
	now.Probes = &status.Probes{Sent: lateness.Probes, Late: lateness.Late, Skipped: lateness.Skipped}
	s.mu.Lock()
	defer s.mu.Unlock()
	now.Links = append(now.Links, s.links...)
	return now
}

// noteLinks follows every step, since the lab forgets old events.
func (s *server) noteLinks() {
	told, _ := s.lab.Events(scenarios.Event(events.Link{}.Kind())) // only a bad pattern fails
	for _, e := range told {
		now := e.Body.(events.Link)
		i := slices.IndexFunc(s.built, func(l events.Link) bool { return l.Link == now.Link && l.From == now.From && l.To == now.To })
		if i < 0 {
			i = len(s.built)
			first := now
			if now.Link == "" { // a PCEP connection is first told of when it changes
				first = events.Link{From: now.From, To: now.To, State: events.LinkUp}
			}
			s.built, s.links = append(s.built, first), append(s.links, status.Link{})
		}
		s.links[i] = status.Link{Link: now, Changed: now != s.built[i]}
	}
}

func (s *server) namespace(name string) (remote.Enter, error) {
	if name == topofile.WholePCE {
		return s.lab.Network().Management().Do, nil
	}
	if host := s.lab.Network().PCEHost(name); host != nil {
		return host.Do, nil
	}
	node, err := s.lab.Topology().Node(name)
	if err != nil {
		return nil, fmt.Errorf("%w; name a node of the topology, or a PCE", err)
	}
	return s.lab.Network().Router(node).Do, nil
}
