package scenarios

import (
	"github.com/pceplab/pceplab/impair"
	"github.com/pceplab/pceplab/scenarios/internal/failures"
	"github.com/pceplab/pceplab/te"
	"github.com/pceplab/pceplab/topologies"
	"github.com/pceplab/pceplab/units"
)

// dryRun is a netstep.Network that refuses what a lab would, and does nothing.
type dryRun struct {
	scope       *scope
	impairments map[lane]topologies.Impairment // of the lanes that steps have changed
}

func (d dryRun) Impair(link LinkRef, change topologies.ImpairmentChange) error {
	lanes, err := link.lanes(d.scope.topology)
	if err != nil {
		return err
	}
	for _, lane := range lanes {
		before, changed := d.impairments[lane]
		if !changed {
			before = lane.initial()
		}
		d.impairments[lane] = before.With(change)
		if err := d.impairments[lane].Validate(); err != nil {
			return err
		}
	}
	return nil
}

func (d dryRun) Fail(link LinkRef, _ impair.Failure) error { return d.Restore(link) }

func (d dryRun) Restore(link LinkRef) error {
	_, err := link.bothLanes(d.scope.topology)
	return err
}

func (d dryRun) FailNode(name string, _ impair.Failure) error { return d.RestoreNode(name) }

func (d dryRun) RestoreNode(name string) error {
	_, err := failures.OfNode(d.scope.topology, name)
	return err
}

func (d dryRun) FailSRLG(srlg te.SRLG, _ impair.Failure) error { return d.RestoreSRLG(srlg) }

func (d dryRun) RestoreSRLG(srlg te.SRLG) error {
	_, err := failures.OfSRLG(d.scope.topology, srlg)
	return err
}

func (d dryRun) Traffic(lsp string, _ units.Rate) error {
	return d.scope.checkCarrier(lsp)
}
