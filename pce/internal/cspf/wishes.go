package cspf

import "errors"

// clash is a request's use of a resource, together with another request's. For a
// desired exclusion, which concerns only one, other is the request itself.
type clash struct {
	resource
	request, other int
}

// improve takes a plan that meets all that is mandatory, and ends the clashes
// that are only unwanted: the sharing that a relaxed group puts up with, and the
// use of what is desired to be excluded (RFC 5521, section 2.1.2). It ends one at
// a time, and keeps a clash only if no plan avoids it and those ended before.
func (s *set) improve(best plan) plan {
	for {
		c, found := s.nextWish(best)
		if !found {
			return best
		}
		s.granted[c] = true
		switch better, err := s.search(); {
		case err == nil:
			best = better
		case errors.Is(err, ErrBudget):
			return best
		default:
			s.granted[c] = false
		}
	}
}

// nextWish returns an unwanted clash of a plan that improve has not yet tried to end.
func (s *set) nextWish(p plan) (clash, bool) {
	for _, c := range s.unwanted(p) {
		if _, tried := s.granted[c]; !tried {
			return c, true
		}
	}
	return clash{}, false
}

// unwanted lists what the members of relaxed groups share, and then the uses of what is desired to be excluded.
func (s *set) unwanted(p plan) (clashes []clash) {
	for i := range s.Groups {
		if g := &s.Groups[i]; g.Relax {
			clashes = append(clashes, s.sharing(p, g, g.Kind)...)
		}
	}
	for i, problem := range s.problems {
		if len(problem.desired) == 0 {
			continue
		}
		for _, r := range resourcesOf(p[i].path...) {
			if problem.desired[r] {
				clashes = append(clashes, clash{r, i, i})
			}
		}
	}
	return clashes
}

// brokenWishes returns the conflicts of a plan with the wishes that have been granted.
func (s *set) brokenWishes(p plan) (conflicts []conflict) {
	if len(s.granted) == 0 {
		return nil
	}
	for _, c := range s.unwanted(p) {
		if s.granted[c] {
			conflicts = append(conflicts, s.waysOut(c))
		}
	}
	return conflicts
}
