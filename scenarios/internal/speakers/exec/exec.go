// Package exec runs a user's own command as a PCE or a PCC: exec: [...].
package exec

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/speakers/program"
	"github.com/pceplab/pceplab/topologies"
)

// Kind runs the speaker's Program.Args.
type Kind struct{}

// Describe leaves the reflector's port to the program.
func (Kind) Describe(s speakers.Speaker) (speakers.Description, error) {
	if len(s.Program.Args) == 0 {
		return speakers.Description{}, errors.New("exec has no command")
	}
	return speakers.Description{Steps: speakers.Restart, Process: true, OwnReflector: true}, nil
}

// Preflight finds the command.
func (Kind) Preflight(s speakers.Speaker) error {
	if _, err := process.Find(s.Program.Args[0]); err != nil {
		return fmt.Errorf("the program of %s: %w", s.Name, err)
	}
	return nil
}

// Start fills in the placeholders of the arguments, and the environment.
func (Kind) Start(lab speakers.Lab, s speakers.Speaker) (speakers.Instance, error) {
	command, err := process.Find(s.Program.Args[0])
	if err != nil {
		return nil, err
	}
	variables := variablesOf(s)
	args := variables.Expand(s.Program.Args)
	args[0] = command
	heading := fmt.Sprintf("%.200q", args)
	return program.Program{Lab: lab, Speaker: s, Heading: heading, Args: args, Env: variables.Env()}, nil
}

// variablesOf returns what a program is told. docs/interop.md lists them.
func variablesOf(s speakers.Speaker) process.Variables {
	pce := speakers.PCEAddress(s.Topology, s.Domain)
	v := process.Variables{
		"name":        s.Name,
		"pce":         pce.String(),
		"pce-address": pce.Addr().String(),
		"pce-port":    strconv.Itoa(int(pce.Port())),
	}
	if node := s.Node; node != nil {
		v["md5"] = node.MD5
		v["router-id"] = node.RouterID.String()
		v["ipv6"] = node.IPv6.String()
		v["sid"] = fmt.Sprint(node.SID)
		v["locator"] = node.Locator.String()
		return v
	}
	var pccs []string
	for _, node := range s.Topology.Nodes {
		if node.Domain == s.Domain && node.Program.Kind != topologies.Absent {
			pccs = append(pccs, node.RouterID.String())
		}
	}
	v["md5"] = s.Topology.PCE.MD5
	v["pccs"] = strings.Join(pccs, ",")
	return v
}
