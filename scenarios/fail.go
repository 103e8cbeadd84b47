package scenarios

import (
	"errors"
	"fmt"

	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/scenarios/internal/failures"
	"github.com/pceplab/pceplab/scenarios/internal/match"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
)

// Fail stops a link from carrying packets in either direction. A PCEP connection's link always fails silently.
func (l *Lab) Fail(link LinkRef, how impair.Failure) error {
	lanes, err := link.bothLanes(l.topology)
	switch {
	case err != nil:
		return err
	case lanes[0].port == nil:
		return l.silence("fail", fmt.Sprintf("%v: %v", link, how), lanes, true)
	}
	return l.fail(link.String(), failures.OfLink(lanes[0].port.Link), how)
}

// FailNode fails every link that joins a node to another. Its speaker and its PCEP connections go on.
func (l *Lab) FailNode(name string, how impair.Failure) error {
	cause, err := failures.OfNode(l.topology, name)
	if err != nil {
		return err
	}
	return l.fail(cause.Name, cause, how)
}

// FailSRLG fails every link in a shared risk link group.
func (l *Lab) FailSRLG(srlg te.SRLG, how impair.Failure) error {
	cause, err := failures.OfSRLG(l.topology, srlg)
	if err != nil {
		return err
	}
	return l.fail(cause.Name, cause, how)
}

// Restore undoes Fail. The link has the impairments that it was last given.
// It stays out of service while the failure of a node or of an SRLG holds it.
func (l *Lab) Restore(link LinkRef) error {
	lanes, err := link.bothLanes(l.topology)
	switch {
	case err != nil:
		return err
	case lanes[0].port == nil:
		return l.silence("restore", link.String(), lanes, false)
	}
	return l.restore(link.String(), failures.OfLink(lanes[0].port.Link))
}

// RestoreNode undoes FailNode, for the links that no other failure holds.
func (l *Lab) RestoreNode(name string) error {
	cause, err := failures.OfNode(l.topology, name)
	if err != nil {
		return err
	}
	return l.restore(cause.Name, cause)
}

// RestoreSRLG undoes FailSRLG, for the links that no other failure holds.
func (l *Lab) RestoreSRLG(srlg te.SRLG) error {
	cause, err := failures.OfSRLG(l.topology, srlg)
	if err != nil {
		return err
	}
	return l.restore(cause.Name, cause)
}

// silence takes a step that cuts the link of a PCEP connection, or mends it.
func (l *Lab) silence(action, text string, lanes []lane, silent bool) error {
	return l.actOnBeat(action, text, func() error {
		return l.changeLanes(lanes, func(a lane) error { return l.links.Silence(l.device(a), silent) })
	})
}

func (l *Lab) fail(text string, cause failures.Cause, how impair.Failure) error {
	return l.actOnBeat("fail", fmt.Sprintf("%s: %v", text, how), func() error {
		l.failures.Fail(cause, how)
		return l.applyFailures(cause.Links)
	})
}

func (l *Lab) restore(text string, cause failures.Cause) error {
	return l.actOnBeat("restore", text, func() error {
		if instead := l.failures.Restore(cause); instead != nil {
			l.warn(fmt.Sprintf("restoring %s changes nothing, since what has failed is %s", cause.Name, match.Abridge(instead)))
		}
		return l.applyFailures(cause.Links)
	})
}

// applyFailures brings some links in line with the record of failures.
func (l *Lab) applyFailures(links []*topologies.Link) error {
	for _, link := range links {
		state := l.failures.State(link)
		// The carrier comes last, so that a link which stays silent lets no packet through.
		err := errors.Join(
			l.links.Silence(l.network.Port(link.Ends[0]), state.Silent),
			l.links.Silence(l.network.Port(link.Ends[1]), state.Silent),
			l.network.SetCarrier(link, !state.NoCarrier))
		if err != nil {
			return labFault(err)
		}
		l.noteLane(lane{port: link.Ends[0]})
		l.noteLane(lane{port: link.Ends[1]})
	}
	return nil
}
