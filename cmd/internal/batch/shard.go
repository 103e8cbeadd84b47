package batch

import (
	"fmt"
	"strconv"
	"strings"
)

// Shard is one of several equal parts of a batch. The zero value is the whole.
type Shard struct{ index, count int }

// UnmarshalText reads I/N. I counts from 0 as a Kubernetes indexed Job does, or
// from 1 as a CI matrix often does: N is another name for shard 0.
func (s *Shard) UnmarshalText(text []byte) error {
	before, after, _ := strings.Cut(string(text), "/")
	index, errIndex := strconv.Atoi(before)
	count, errCount := strconv.Atoi(after)
	if errIndex != nil || errCount != nil || count < 1 || index < 0 || index > count {
		return fmt.Errorf("%q is not I/N, with I from 1 to N or from 0 to N-1", text)
	}
	*s = Shard{index, count}
	return nil
}

// MarshalText writes I/N, or nothing for the whole.
func (s Shard) MarshalText() ([]byte, error) {
	if s.count == 0 {
		return nil, nil
	}
	return fmt.Appendf(nil, "%d/%d", s.index, s.count), nil
}

// has deals the scenarios out in turn, beginning with shard 1.
func (s Shard) has(position int) bool { return s.count == 0 || (position+1)%s.count == s.index%s.count }
