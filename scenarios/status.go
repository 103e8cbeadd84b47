package scenarios

import (
	"github.com/pceplab/pceplab/pcc"
	"github.com/pceplab/pceplab/pce"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
)

// Status is what the embedded speakers know, with their counters, by the speaker's name.
type Status struct {
	PCEs map[string]pce.Status `json:"pces"`
	PCCs map[string]pcc.Status `json:"pccs"`
}

// Status asks every embedded speaker that is running.
func (l *Lab) Status() Status {
	servers := supervisor.All[interface{ Status() pce.Status }](l.running)
	clients := supervisor.All[interface{ Status() pcc.Status }](l.running)
	status := Status{PCEs: map[string]pce.Status{}, PCCs: map[string]pcc.Status{}}
	for name, server := range servers {
		status.PCEs[name] = server.Status()
	}
	for name, client := range clients {
		status.PCCs[name] = client.Status()
	}
	return status
}
