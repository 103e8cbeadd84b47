package pce

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/lspdb"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
)

// existingLSP is what the PCE knows of the LSP that a PCReq is about.
type existingLSP struct {
	lsp    *lspdb.LSP // nil if the request names none that was reported
	path   cspf.Path
	booked ted.Reservation
	slo    *lspdb.SLOWatch

	avoidPath bool // the PCC wants to leave the present path
	heldDown  bool // but the LSP's hold-down has not ended
}

func isAboutAnLSP(r *pcep.Request) bool { return r.Reoptimize || r.LSP != nil || hasFailed(r) }

// hasFailed reports whether the F flag of the XRO says that the LSP has failed (RFC 5521, section 2.1.1).
func hasFailed(r *pcep.Request) bool { return r.XRO != nil && r.XRO.Fail }

// reoptimize answers a request about an LSP that exists (RFC 8233, section 6.2).
//
// The LSP's own bandwidth is set aside. The R bit asks for the best path, which
// may be the present one; but a PCC that measures knows of a fault that the TED
// may not show, so it gets another path if there is one. Precision constraints are judged by the
// LSP's own history, where there is one (section 3.2 of the precision metric draft).
func (r *responder) reoptimize(
	ctx context.Context, v *ted.View, q *query.Query, request *pcep.Request,
) (pcep.Reply, error) {
	existing := r.lookUpExisting(v, q, request)
	v = v.Without(existing.booked)
	keepsSLOs, breaksSLO := existing.slo.Judge(q.SLOs())

	withoutPrecision := q.Request
	withoutPrecision.Precision = nil
	mayStay := keepsSLOs && !existing.avoidPath || existing.heldDown
	if mayStay && cspf.Allows(v, withoutPrecision, existing.path) {
		reply, err := pathReply(v, q, request, branch(v, q.Request, existing.path))
		if keepsSLOs || breaksSLO {
			reply.Paths[0].Precision = q.Verdicts(existing.slo.Assess)
		}
		return reply, err
	}

	var found cspf.Branch
	var err error
	if existing.avoidPath || breaksSLO {
		found, err = r.server.detour(ctx, v, q.Request, existing.path)
	}
	if !existing.avoidPath && !breaksSLO || errors.Is(err, ErrNoDetour) && !breaksSLO {
		found, err = r.server.find(ctx, v, q.Request)
	}
	if err != nil {
		return pcep.Reply{}, err
	}
	if request.Reoptimize && existing.lsp != nil && !slices.Equal(found.Path, existing.path) {
		r.locked(func() { r.placer.noteReroute(existing.lsp, events.ForRequest, found.Path) })
	}
	return pathReply(v, q, request, found)
}

// lookUpExisting goes by the LSP database, or else by the request's RRO and bandwidth (RFC 5440, section 7.10).
func (r *responder) lookUpExisting(v *ted.View, q *query.Query, request *pcep.Request) existingLSP {
	r.mu.Lock()
	defer r.mu.Unlock()
	var l *lspdb.LSP
	if request.LSP != nil {
		l = r.lsps.Get(request.LSP.ID)
	}
	if l == nil || l.Head != q.From || l.Tail != q.To || l.Path == nil {
		segments, _ := request.RRO.Segments() // a route that cannot be read frees nothing
		return existingLSP{booked: ted.Reservation{
			Path:      v.Resolve(q.From, segments),
			Bandwidth: cmp.Or(request.ExistingBandwidth, request.Bandwidth),
		}}
	}
	// A PCC may measure an LSP without telling the PCE, so what counts is that it can measure.
	avoidPath := request.Reoptimize && r.serviceAware()
	return existingLSP{
		lsp: l, path: l.Path, booked: l.Booked, slo: l.SLO,
		avoidPath: avoidPath,
		heldDown:  avoidPath && time.Now().Before(l.HoldDownEnds),
	}
}
