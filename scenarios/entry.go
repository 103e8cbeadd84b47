package scenarios

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pceplab/pceplab/internal/observe"
	"github.com/pceplab/pceplab/internal/speaker"
	"github.com/pceplab/pceplab/scenarios/internal/packets"
	"github.com/pceplab/pceplab/scenarios/internal/speakers"
	"github.com/pceplab/pceplab/scenarios/internal/supervisor"
	"github.com/pceplab/pceplab/te"
)

// locatedLSP is an LSP as a step that sends packets needs it.
type locatedLSP struct {
	packets.Entry
	reported []string // its path; nil if none has been reported, or one that does not fit the network
}

// locate finds an LSP by its definition and by what its head-end has reported, of which a peer's own LSP has only the second.
func (l *Lab) locate(name string) (found locatedLSP, err error) {
	lsp, undefined := l.scope.lsps.Get(name)
	reports := slices.DeleteFunc(l.wire.Reported(name), func(r observe.Report) bool { return undefined == nil && r.Head != lsp.From })
	switch {
	case len(reports) > 1:
		return found, fmt.Errorf("both %s and %s have an LSP named %q", reports[0].Head.Name, reports[1].Head.Name, name)
	case len(reports) == 1:
		r := reports[0]
		lsp.From, lsp.To, lsp.Dataplane = r.Head, cmp.Or(lsp.To, r.Tail), r.Dataplane
		found.Binding, found.reported = r.Binding, speaker.NodeNames(r.Path)
	case undefined != nil || !l.scope.roster.PCC(lsp.From).Embedded:
		return found, fmt.Errorf("no PCC has reported an LSP named %q", name)
	}
	if lsp.To == nil {
		return found, fmt.Errorf("the report of LSP %q names no node as its tail", name)
	}
	found.Head, found.Tail, found.Destination = lsp.From, lsp.To, speaker.EndPoint(lsp.To, lsp.Dataplane)
	if head, err := supervisor.Find[speakers.Ingress](l.running, lsp.From.Name); err == nil && found.Binding == (te.Segment{}) {
		binding, destination := head.Entry(name, lsp.To)
		found.Binding, found.Destination = binding, cmp.Or(destination, found.Destination)
	}
	return found, nil
}
