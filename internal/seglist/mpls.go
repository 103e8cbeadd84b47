package seglist

import "github.com/pceplab/pceplab/te"

// label follows a label as the node that the packet is at reads it (RFC 8664, section 5.2.2).
func (r *resolver) label(label te.Label) error {
	if label < te.MinLabel {
		return faultf(ErrBadLabel, "label %d is reserved", label)
	}
	sid, reader := te.SID{Label: label}, r.End
	r.Stack = append(r.Stack, sid)
	_, err := r.follow(sid.Segment(), ErrUnknownSID)
	switch bound := r.bound(reader, sid); {
	case r.Service != nil && (err == nil || bound != nil):
		return faultf(ErrUnknownSID, "label %d is neither a node SID nor an adjacency SID of %q", r.Service[0], reader.Name)
	case err == nil:
		return nil
	case bound != nil:
		return r.enter(sid, bound)
	case r.mayBeService(label):
		r.Service = append(r.Service, label)
		return nil
	}
	return err
}

// mayBeService reports whether a label that is no SID can name a service where the packet is.
// A router takes such labels from outside its two blocks of SIDs.
func (r *resolver) mayBeService(label te.Label) bool {
	_, global := r.End.SRGB.Index(label)
	_, local := te.SRLB().Index(label)
	return !global && !local && r.End != r.Head && (r.Tail == nil || r.Tail == r.End)
}

// index follows a SID index. It counts into the SRLB if its NAI is an adjacency, and else into the SRGB.
func (r *resolver) index(s te.Segment) error {
	block, name, beyond := r.End.SRGB, "SRGB", ErrBeyondSRGB
	if s.Local.IsValid() {
		block, name, beyond = te.SRLB(), "SRLB", ErrBeyondSRLB
	}
	label, ok := block.Label(s.Index)
	if !ok {
		return faultf(beyond, "index %d is beyond %v, the %s of %q", s.Index, block, name, r.End.Name)
	}
	r.Stack = append(r.Stack, te.SID{Label: label})
	if _, err := r.follow(te.Segment{Label: label}, ErrUnknownSID); err != nil {
		return faultf(ErrUnknownSID, "no SID has index %d in the %s of %q", s.Index, name, r.End.Name)
	}
	return nil
}

// explicitNull takes label 0, which a node pops wherever it is in the stack (RFC 4182).
func (r *resolver) explicitNull(s te.Segment) error {
	if s.Local.IsValid() || s.Node.IsValid() && r.Topology.NodeAt(s.Node) != r.End {
		return faultf(ErrBadLabel, "explicit null leaves the packet at %q, and its NAI names another place", r.End.Name)
	}
	r.Stack = append(r.Stack, te.SID{})
	return nil
}
