package scenarios

import (
	"maps"

	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
)

// Status is what the embedded speakers know, with their counters, by the speaker's name.
type Status struct {
	PCEs map[string]pce.Status `json:"pces"`
	PCCs map[string]pcc.Status `json:"pccs"`
}

// Status asks every embedded speaker that is running.
func (l *Lab) Status() Status {
	l.mu.Lock()
	servers, clients := maps.Clone(l.speakers.pces), maps.Clone(l.speakers.pccs)
	l.mu.Unlock()
	status := Status{PCEs: map[string]pce.Status{}, PCCs: map[string]pcc.Status{}}
	for name, server := range servers {
		status.PCEs[name] = server.Status()
	}
	for name, client := range clients {
		status.PCCs[name] = client.Status()
	}
	return status
}
