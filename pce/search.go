package pce

import (
	"context"
	"slices"

	"github.com/pceplab/pceplab/pce/internal/brpc"
	"github.com/pceplab/pceplab/pce/internal/cspf"
	"github.com/pceplab/pceplab/pce/internal/query"
	"github.com/pceplab/pceplab/pce/internal/ted"
	"github.com/pceplab/pceplab/pcep"
)

// ErrNoDetour says that no path but an LSP's present one meets its constraints.
var ErrNoDetour = cspf.ErrNoDetour

// beginSearch waits until fewer than maxSearches are in progress, and returns the function that ends this one.
func (s *Server) beginSearch() (end func()) {
	s.searches <- struct{}{}
	return func() { <-s.searches }
}

func (s *Server) domain() brpc.Domain {
	return brpc.Domain{Name: s.config.Domain, Ask: s.neighbours.Ask, Searching: s.beginSearch}
}

// find returns the best path, with the help of other PCEs if it leaves the domain.
func (s *Server) find(ctx context.Context, v *ted.View, r cspf.Request) (cspf.Branch, error) {
	if !s.owns(r.To) {
		return s.domain().Find(ctx, v, r)
	}
	endSearch := s.beginSearch()
	defer endSearch()
	return cspf.Route(v, r)
}

// detour returns the best path that leaves the present one. Of a path
// across domains, only the part in this domain can be avoided.
func (s *Server) detour(ctx context.Context, v *ted.View, r cspf.Request, present cspf.Path) (cspf.Branch, error) {
	if s.owns(r.To) {
		endSearch := s.beginSearch()
		defer endSearch()
		path, err := cspf.Detour(v, r, present)
		return branch(v, r, path), err
	}
	b, err := s.find(ctx, v, r)
	if err != nil || !slices.Equal(b.Path, present) {
		return b, err
	}
	r.Avoid = present
	b, err = s.find(ctx, v, r)
	if err != nil {
		return b, ErrNoDetour
	}
	return b, nil
}

// errJointAcrossDomains refuses a path that is to be computed together with others, and leaves the domain.
var errJointAcrossDomains = &query.Error{
	Code:   pcep.ErrUnsupportedParameter,
	Reason: "paths that are computed together have one tail, in the domain of their head",
}

// findAll returns a path for each request of a Joint, or else an error for each.
func (s *Server) findAll(v *ted.View, j cspf.Joint) []cspf.Result {
	endSearch := s.beginSearch()
	defer endSearch()
	results := make([]cspf.Result, len(j.Requests))
	paths, errs := j.FindAll(v)
	for i := range results {
		if errs != nil {
			results[i].Err = errs[i]
		} else {
			results[i].Path = paths[i]
		}
	}
	return results
}

// findEach returns a path for as many requests of a Joint as can have one.
func (s *Server) findEach(v *ted.View, j cspf.Joint) []cspf.Result {
	endSearch := s.beginSearch()
	defer endSearch()
	results := j.FindEach(v)
	for i := range results {
		if results[i].Err != nil && !s.owns(j.Requests[i].To) {
			results[i].Err = errJointAcrossDomains
		}
	}
	return results
}

func branch(v *ted.View, r cspf.Request, path cspf.Path) cspf.Branch {
	return cspf.Branch{From: r.From, Path: path, Metrics: cspf.Measure(v, path)}
}
