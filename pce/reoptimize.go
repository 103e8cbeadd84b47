package pce

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/pceplab/pceplab/events"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
	"github.com/pceplab/pceplab/te"
)

// standing is what the PCE knows of the LSP that a request is about.
type standing struct {
	lsp    *lsp // nil if the request names none that was reported
	path   cspf.Path
	booked ted.Reservation
	slo    *sloWatch
	leave  bool // its path is to be avoided
	held   bool // but its hold-down lasts
}

// reoptimize answers a request about an LSP that exists (RFC 8233, section 6.2).
//
// Its own bandwidth is not in its way. The R bit asks for the best path, which may be
// the present one; but a PCC that measures knows of a fault that the TED
// may not show, so it gets another path. Precision constraints are judged by the
// LSP's own history, where there is one (section 3.2 of their draft).
func (p *peer) reoptimize(ctx context.Context, v *ted.View, q *query.Query, r *pcep.Request) (pcep.Reply, error) {
	s, now := p.server, p.standing(v, q, r)
	v = v.Without(now.booked)
	kept, broken := now.judge(q.SLOs())
	others := q.Request
	others.Precision = nil
	if (kept && !now.leave || now.held) && cspf.Allows(v, others, now.path) {
		reply, err := pathReply(v, q, r, branch(v, q.Request, now.path))
		if kept || broken {
			reply.Paths[0].Precision = q.Verdicts(now.slo.assess)
		}
		return reply, err
	}
	var found cspf.Branch
	var err error
	if now.leave || broken {
		found, err = s.detour(ctx, v, q.Request, now.path)
	} else {
		found, err = s.find(ctx, v, q.Request)
	}
	if err != nil {
		return pcep.Reply{}, err
	}
	if r.Reoptimize && now.lsp != nil && !slices.Equal(found.Path, now.path) {
		p.locked(func() { p.noteMove(now.lsp, events.ForRequest, found.Path) })
	}
	return pathReply(v, q, r, found)
}

func (p *peer) standing(v *ted.View, q *query.Query, r *pcep.Request) standing {
	p.mu.Lock()
	defer p.mu.Unlock()
	var l *lsp
	if r.LSP != nil {
		l = p.db.byID[r.LSP.ID]
	}
	if l == nil || l.head != q.From || l.tail != q.To || l.path == nil {
		segments, _ := r.RRO.Segments() // a route that cannot be read frees nothing
		return standing{booked: ted.Reservation{Path: v.Resolve(q.From, segments), Bandwidth: cmp.Or(r.ExistingBandwidth, r.Bandwidth)}}
	}
	// A PCC may measure an LSP without telling the PCE, so what counts is that it can.
	leave := r.Reoptimize && p.serviceAware()
	return standing{lsp: l, path: l.path, booked: l.booked, slo: l.slo, leave: leave, held: leave && time.Now().Before(l.nextMove)}
}

// judge reports whether the LSP's history shows that it keeps all the SLOs, or that it breaks one.
func (s standing) judge(slos []*te.Precision) (kept, broken bool) {
	kept = len(slos) > 0
	for _, slo := range slos {
		v := s.slo.assess(slo)
		kept, broken = kept && v.Intervals > 0 && v.Met, broken || v.Intervals > 0 && !v.Met
	}
	return kept, broken
}
