// Package netstep turns the steps that act on a lab's network into calls. A
// scenario and the commands of a live lab both take those steps, and both come here.
package netstep

import (
	"errors"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// Link is scenarios.LinkRef, which a package here may not import.
type Link[L any] interface {
	Forward() L
	Reverse() L
}

// Network is a *scenarios.Lab, or something that only checks what a lab would be asked.
type Network[L any] interface {
	Impair(L, topologies.ImpairmentChange) error
	Fail(L, impair.Failure) error
	FailNode(name string, how impair.Failure) error
	FailSRLG(te.SRLG, impair.Failure) error
	Restore(L) error
	RestoreNode(name string) error
	RestoreSRLG(te.SRLG) error
	Traffic(lsp string, rate units.Rate) error
}

// The errors of steps that never reach the network.
var (
	ErrOtherStep = errors.New("this is no step that can be taken here")
	ErrOneFault  = errors.New("give exactly one of link, node and srlg")
	ErrNoChange  = errors.New("it changes nothing; give delay, jitter, loss, burst, rate, buffer, reorder, duplicate or corrupt")
)

// Take makes the call for an impair, fail, restore or traffic step. link is scenarios.Link.
func Take[L Link[L]](network Network[L], link func(nameOrEnds ...string) L, step scenariofile.Step) error {
	switch {
	case step.Impair != nil && step.Impair.ImpairmentChange == (topologies.ImpairmentChange{}):
		return ErrNoChange
	case step.Impair != nil:
		given := step.Impair
		return network.Impair(directed(link(given.Link.Link...), given.Direction), given.ImpairmentChange)
	case step.Fail != nil:
		return fail(network, link, step.Fail.Fault, impair.Failure(step.Fail.Mode))
	case step.Restore != nil:
		return restore(network, link, *step.Restore)
	case step.Traffic != nil:
		return network.Traffic(step.Traffic.LSP.LSP, step.Traffic.Rate)
	}
	return ErrOtherStep
}

func fail[L any](network Network[L], link func(...string) L, given scenariofile.Fault, how impair.Failure) error {
	switch {
	case !hasOneKey(given):
		return ErrOneFault
	case given.Node != nil:
		return network.FailNode(*given.Node, how)
	case given.SRLG != nil:
		return network.FailSRLG(*given.SRLG, how)
	}
	return network.Fail(link(given.Link...), how)
}

func restore[L any](network Network[L], link func(...string) L, given scenariofile.Fault) error {
	switch {
	case !hasOneKey(given):
		return ErrOneFault
	case given.Node != nil:
		return network.RestoreNode(*given.Node)
	case given.SRLG != nil:
		return network.RestoreSRLG(*given.SRLG)
	}
	return network.Restore(link(given.Link...))
}

func hasOneKey(given scenariofile.Fault) bool {
	if given.Link != nil {
		return given.Node == nil && given.SRLG == nil
	}
	return (given.Node == nil) != (given.SRLG == nil)
}

func directed[L Link[L]](link L, direction scenariofile.Direction) L {
	switch direction {
	case scenariofile.Forward:
		return link.Forward()
	case scenariofile.Reverse:
		return link.Reverse()
	default:
		return link
	}
}
