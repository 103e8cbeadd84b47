package scenarios

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/internal/traffic"
	"github.com/pceplab/pceplab/units"
)

// Traffic sends data through an LSP, at a rate counted at the IP layer, until it is changed. 0 stops it.
func (l *Lab) Traffic(name string, rate units.Rate) error {
	if err := l.scope.checkCarrier(name); err != nil {
		return err
	}
	return l.act("traffic", fmt.Sprintf("%s: %v", name, rate), func() error {
		if err := l.load(name, rate); err != nil {
			return err
		}
		l.journal.Add(events.Event{LSP: name, Body: events.Traffic{Rate: events.BytesPerSecond(rate)}})
		return nil
	})
}

func (l *Lab) load(name string, rate units.Rate) error {
	wasLoaded := l.loads[name] != nil
	if err := l.loads.stop(name); err != nil || wasLoaded && rate == 0 {
		return labFault(err)
	}
	var stream *traffic.Stream
	lsp, err := l.locate(name)
	if err == nil && l.scope.roster.PCC(lsp.Head).Embedded {
		stream, err = l.network.Router(lsp.Head).Load(name, rate) // which counts it, for the measurements
	} else if err == nil && rate != 0 {
		if stream, err = lsp.Load(l.network, rate); err != nil {
			return labFault(err)
		}
	}
	if err != nil {
		return l.failed(err.Error())
	}
	if stream != nil {
		l.loads[name] = append(l.loads[name], stream)
	}
	return nil
}

// trafficCounts says how well each LSP's traffic has kept to its schedule so far, by the LSP's name.
func (l *Lab) trafficCounts() map[string]traffic.Count { //nolint:unused // for the lab's health
	counts := map[string]traffic.Count{}
	for lsp, streams := range l.loads {
		for _, stream := range streams {
			counts[lsp] = counts[lsp].Plus(stream.Count())
		}
	}
	return counts
}

// loads holds the streams of traffic that each LSP has had, by its name. Only the last can be running.
type loads map[string][]*traffic.Stream

func (s loads) stop(lsp string) error {
	if streams := s[lsp]; streams != nil {
		return streams[len(streams)-1].Stop()
	}
	return nil
}

func (s loads) stopAll() (err error) {
	for lsp := range s {
		err = errors.Join(err, s.stop(lsp))
	}
	return err
}
