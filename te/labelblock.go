package te

import "fmt"

// LabelBlock is a range of labels that SID indexes count into, such as an SRGB (RFC 8402, section 2).
type LabelBlock struct {
	First, Last Label
}

// SRLB returns the SR Local Block of every node, which the index of an adjacency SID counts into.
func SRLB() LabelBlock { return LabelBlock{First: 15000, Last: 15999} }

// Index returns a label's place in the block, from 0, if the block holds it.
func (b LabelBlock) Index(label Label) (index uint32, ok bool) {
	return uint32(label - b.First), label >= b.First && label <= b.Last
}

// Label returns the label of an index, if the block is large enough (RFC 8660, section 2.4).
func (b LabelBlock) Label(index uint32) (label Label, ok bool) {
	return b.First + Label(index), index <= uint32(b.Last-b.First)
}

func (b LabelBlock) String() string { return fmt.Sprintf("[%d, %d]", b.First, b.Last) }
