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
	lsp, err := l.locate(name)
	if err == nil && l.scope.roster.PCC(lsp.Head).Embedded {
		err = l.network.Router(lsp.Head).SendTraffic(name, rate) // which counts it, for the measurements
	} else if err == nil && rate != 0 {
		l.loads[name], err = lsp.Load(l.network, rate)
		return labFault(err)
	}
	if err != nil {
		return l.failed(err.Error())
	}
	return nil
}

// loads is the traffic through head-ends that are not embedded, by the LSP's name.
type loads map[string]*traffic.Stream

func (s loads) stop(lsp string) error {
	defer delete(s, lsp)
	return s[lsp].Stop()
}

func (s loads) stopAll() (err error) {
	for lsp := range s {
		err = errors.Join(err, s.stop(lsp))
	}
	return err
}
