package speakers

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/emulator"
	"github.com/pceplab/pceplab/internal/management"
	"github.com/pceplab/pceplab/internal/system/process"
	"github.com/pceplab/pceplab/topologies"
)

// Host returns the namespace of a speaker.
func (l Lab) Host(s Speaker) *emulator.Host {
	if s.Node == nil {
		return l.Network.PCEHost(s.Name)
	}
	return l.Network.Router(s.Node).Host
}

// Command prepares a user's command to run beside a speaker, with the placeholders and the environment filled in.
func (l Lab) Command(s Speaker, args []string) (process.Command, error) {
	path, err := process.Find(args[0])
	if err != nil {
		return process.Command{}, err
	}
	variables := s.Variables(s.PCE().Address)
	if variables["topology"], err = l.TopologyFile(); err != nil {
		return process.Command{}, err
	}
	args = variables.Expand(args)
	args[0] = path
	return process.Command{Args: args, Env: variables.Env(), Enter: l.Host(s).Do}, nil
}

// Variables returns what a program is told, apart from the topology, if it reaches the PCE at pce. docs/interop.md lists them.
func (s Speaker) Variables(pce netip.AddrPort) process.Variables {
	v := process.Variables{
		"name":        s.Name,
		"pce":         pce.String(),
		"pce-address": pce.Addr().String(),
		"pce-port":    strconv.Itoa(int(pce.Port())),
	}
	if node := s.Node; node != nil {
		var pces []string
		for _, pce := range s.PCEs {
			pces = append(pces, pce.Address.String())
		}
		v["pces"] = strings.Join(pces, ",")
		v["source"] = management.Source(s.Topology, node).String()
		v["md5"] = node.MD5
		v["router-id"] = node.RouterID.String()
		v["ipv6"] = node.IPv6.String()
		v["sid"] = fmt.Sprint(node.SID)
		v["locator"] = node.Locator.String()
		return v
	}
	var pccs []string
	for _, node := range s.Topology.Nodes {
		if s.PCE().Serves(node) && node.Program.Kind != topologies.Absent {
			pccs = append(pccs, management.Source(s.Topology, node).String())
		}
	}
	v["md5"] = s.Settings().MD5
	v["pccs"] = strings.Join(pccs, ",")
	return v
}
