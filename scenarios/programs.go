package scenarios

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/emulator/guest"
	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/output/results"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/frr"
	"github.com/pceplab/pceplab/topologies"
)

// openLogs creates a log for each outside program. It lasts through the program's restarts.
func (l *Lab) openLogs() error {
	l.speakers.logs = map[string]*process.Log{}
	for name := range programs(l.topology) {
		if l.files.dir == "" {
			l.speakers.logs[name] = process.NewLog(io.Discard)
			continue
		}
		file, err := results.Log(name).Create(guest.Create, l.files.dir)
		if err != nil {
			return err
		}
		log := process.NewLog(file)
		l.speakers.logs[name] = log
		l.onClose(func() error { return errors.Join(log.Err(), file.Close()) })
	}
	return nil
}

// variables are what every program is told.
func (l *Lab) variables(name, domain string) process.Variables {
	pce := l.pceAddress(domain)
	return process.Variables{"name": name, "pce": pce.String(), "pce-address": pce.Addr().String(), "pce-port": strconv.Itoa(int(pce.Port()))}
}

func (l *Lab) prepareProgramPCE(domain string) (runner, error) {
	variables := l.variables(pceOf(domain), domain)
	var peers []string
	for _, node := range l.topology.Nodes {
		if node.Domain == domain && node.Program.Kind != topologies.Absent {
			peers = append(peers, node.RouterID.String())
		}
	}
	variables["pccs"], variables["md5"] = strings.Join(peers, ","), l.topology.PCE.MD5
	return l.prepareExec(pceOf(domain), l.network.Management(), l.topology.PCE.Program.Args, variables)
}

func (l *Lab) prepareProgramPCC(node *topologies.Node) (runner, error) {
	variables := l.variables(node.Name, node.Domain)
	variables["router-id"], variables["ipv6"], variables["sid"] = node.RouterID.String(), node.IPv6.String(), fmt.Sprint(node.SID)
	variables["locator"], variables["md5"] = node.Locator.String(), node.MD5
	return l.prepareExec(node.Name, l.network.Router(node).Host, node.Program.Args, variables)
}

func (l *Lab) prepareExec(name string, host *emulator.Host, given []string, variables process.Variables) (_ runner, err error) {
	args := variables.Expand(given)
	if args[0], err = process.Find(given[0]); err != nil {
		return nil, err
	}
	return l.supervise(name, fmt.Sprintf("%.200q", args), process.Command{Args: args, Env: variables.Env(), Enter: host.Do}), nil
}

func (l *Lab) prepareFRR(node *topologies.Node) (runner, error) {
	args, err := frr.Command(l.topology, node, l.pceAddress(node.Domain).Addr())
	if err != nil {
		return nil, err
	}
	return l.supervise(node.Name, "FRR's zebra and pathd", process.Command{Args: args, Enter: l.network.Router(node).Do}), nil
}

// supervise runs a program. Its end is an event, and unless its status is 0 also a failure.
func (l *Lab) supervise(name, description string, command process.Command) runner {
	log := l.speakers.logs[name]
	command.Output = log
	return func(ctx context.Context) error {
		log.Begin(results.LogHeading + " " + description)
		status, err := process.Run(ctx, command)
		if err != nil || ctx.Err() != nil {
			return err
		}
		l.heard(events.Event{At: name, Body: events.Exit{Status: int(status)}})
		if status == 0 {
			return nil
		}
		text := fmt.Sprintf("at %.3fs: it ended with %v", l.Now().Seconds(), status)
		if tail := log.Tail(); len(tail) > 0 {
			text += ", and its last words were:\n  " + strings.Join(tail, "\n  ")
		}
		if l.files.dir != "" {
			text += "\nits output is in " + filepath.Join(l.files.dir, results.Log(name).Name)
		}
		return fmt.Errorf("the program of %s %w %s", name, ErrFailed, text)
	}
}

// awaitListener holds the PCCs back until an outside PCE listens. The start
// would otherwise take their refused connections for its answer.
func (l *Lab) awaitListener(name string, address netip.AddrPort, ended <-chan struct{}) error {
	ticker := time.NewTicker(50 * time.Millisecond)
	defer ticker.Stop()
	for patience := time.After(settlePatience); ; {
		if listening, err := process.Listening(l.network.Management().Do, address); listening || err != nil {
			return err
		}
		var problem string
		select {
		case <-ticker.C:
			continue
		case <-ended:
			problem = fmt.Sprintf("the program of %s ended before it listened on %v; it must stay in the foreground", name, address)
		case <-patience:
			problem = fmt.Sprintf("the program of %s did not listen on %v within %v", name, address, settlePatience)
		}
		if l.ctx.Err() != nil {
			return context.Cause(l.ctx)
		}
		return l.failed(problem)
	}
}

// unseenCrash returns the failure of a program that came too late for any step to return it.
func (l *Lab) unseenCrash() error {
	l.mu.Lock()
	unseen := l.record.failure == nil
	l.mu.Unlock()
	if cause := context.Cause(l.ctx); unseen && errors.Is(cause, ErrFailed) {
		return l.end(cause)
	}
	return nil
}
