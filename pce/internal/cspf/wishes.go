package cspf

import (
	"errors"
	"slices"
)

// clash is a request's use of a resource, together with another request's. For a
// desired exclusion, which concerns only one, other is the request itself.
type clash struct {
	resource
	request, other int
}

// improve takes a plan that meets all that is mandatory, and returns the one with the fewest
// clashes that are only unwanted: the sharing that a relaxed group puts up with (RFC 8800,
// section 5.3), and the use of what is desired to be excluded (RFC 5521, section 2.1.2).
func (s *set) improve(best plan) plan {
	if s.unwanted(best) == nil {
		return best
	}
	left := *s.budget
	s.counting = true
	fewest, err := s.search()
	if err == nil {
		return fewest
	}
	s.counting, *s.budget = false, left
	return s.improveGreedily(best)
}

// improveGreedily is for a search that is too large for improve. It ends one clash
// at a time, and keeps one only if no plan avoids it and those ended before.
func (s *set) improveGreedily(best plan) plan {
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

// nextWish returns an unwanted clash of a plan that improveGreedily has not yet tried to end.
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
// While clashes are counted, each that the plan does not yet put up with is a conflict.
func (s *set) brokenWishes(p plan) (conflicts []conflict) {
	if len(s.granted) == 0 && !s.counting {
		return nil
	}
	for _, c := range s.unwanted(p) {
		if s.granted[c] {
			conflicts = append(conflicts, s.waysOut(c))
		} else if s.counting && !slices.Contains(p[c.request].tolerated, c) {
			return []conflict{append(s.waysOut(c), ban{request: c.request, tolerate: &c})}
		}
	}
	return conflicts
}
