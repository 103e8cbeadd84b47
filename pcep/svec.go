package pcep

import "slices"

// SVEC asks for requests to be computed together (RFC 5440, section 7.13).
type SVEC struct {
	Link, Node, SRLG bool // what the paths must not share
	RequestIDs       []uint32
	Attributes       // an objective function and metrics for the whole set (RFC 5541, section 3.2)
}

const (
	svecLink = 1 << iota
	svecNode
	svecSRLG
)

func (e *encoder) sets(sets []SVEC) {
	for i := range sets {
		s := &sets[i]
		start := e.begin(ClassSVEC, 1, flagP)
		e.words(bit(s.Link, svecLink) | bit(s.Node, svecNode) | bit(s.SRLG, svecSRLG))
		e.words(s.RequestIDs...)
		e.end(start)
		e.associations(s.Associations, flagP)
		e.attributes(&s.Attributes)
	}
}

// sets reads what precedes the first RP object, and returns the rest. A fault
// there cancels the whole message, since any request may depend on it.
func (d *decoder) sets(objects []Object) (sets []SVEC, rest []Object) {
	d.require(objects, ClassRP, ErrMissingRP, "RFC 5440, section 6.4")
	if d.fault != nil && d.messageType() == TypePCReq &&
		!slices.ContainsFunc(objects, func(o Object) bool { return o.Class == ClassEndPoints }) {
		d.require(objects, ClassEndPoints, ErrMissingEndPoints, "RFC 5440, section 6.4")
	}
	for ; len(objects) > 0 && !objects[0].is(ClassRP); objects = objects[1:] {
		switch o := &objects[0]; {
		case o.is(ClassSVEC) && d.holds(o, 4):
			w := be.Uint32(o.Body)
			s := SVEC{Link: w&svecLink != 0, Node: w&svecNode != 0, SRLG: w&svecSRLG != 0}
			for b := o.Body[4:]; len(b) > 0; b = b[4:] {
				s.RequestIDs = append(s.RequestIDs, be.Uint32(b))
			}
			sets = append(sets, s)
			d.beginAttributes()
		case o.Class == ClassEndPoints:
			d.refuse(d.header(o.Body), ErrMissingRP, "the RP object is missing (RFC 5440, section 6.4)")
		case len(sets) > 0:
			d.constraint(o, &sets[len(sets)-1].Attributes)
		default:
			d.unsupported(o)
		}
	}
	if !d.accept() {
		return nil, nil
	}
	return sets, objects
}
