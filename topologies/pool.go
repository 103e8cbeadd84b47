package topologies

import (
	"net/netip"
	"slices"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// claim is a range of addresses that the file gives to a node or a link.
type claim struct {
	prefix netip.Prefix
	at     yamlfile.Node
}

func (c claim) String() string { return topofile.FormatRange(c.prefix) }

type claims []claim

func (c *claims) add(prefix netip.Prefix, at yamlfile.Node) error {
	if err := topofile.CheckRange(prefix); err != nil {
		return at.Errorf("%w", err)
	}
	*c = append(*c, claim{prefix, at})
	return nil
}

// sort orders the claims by address, and refuses any that overlap. Prefixes
// overlap only by nesting, so comparing neighbours finds a pair if there is one.
func (c claims) sort() error {
	slices.SortStableFunc(c, func(a, b claim) int { return a.prefix.Addr().Compare(b.prefix.Addr()) })
	for i := 1; i < len(c); i++ {
		if first, second := c[i-1], c[i]; first.prefix.Overlaps(second.prefix) {
			if second.at.Line() < first.at.Line() {
				first, second = second, first
			}
			return second.at.Errorf("%v clashes with %v on line %d", second, first, first.at.Line())
		}
	}
	return nil
}

// pool hands out prefixes of one length in order, passing over the claims.
type pool struct {
	space, next netip.Prefix
	ahead       claims        // sorted; those that do not end before next
	obstacle    yamlfile.Node // the last claim that was passed over
	err         error         // set once the pool has run out
}

// pool needs c to be sorted.
func (c claims) pool(space, first string) *pool {
	return &pool{space: netip.MustParsePrefix(space), next: netip.MustParsePrefix(first), ahead: c}
}

func (p *pool) take() netip.Prefix {
	for p.space.Contains(p.next.Addr()) {
		for len(p.ahead) > 0 && topofile.LastAddress(p.ahead[0].prefix).Less(p.next.Addr()) {
			p.ahead = p.ahead[1:]
		}
		candidate := p.next
		if len(p.ahead) == 0 || !p.ahead[0].prefix.Overlaps(candidate) {
			p.skip(candidate)
			return candidate
		}
		// Of two prefixes that overlap, the shorter holds the other.
		p.obstacle = p.ahead[0].at
		p.skip(netip.PrefixFrom(candidate.Addr(), min(candidate.Bits(), p.ahead[0].prefix.Bits())))
	}
	p.err = p.obstacle.Errorf("this leaves no room in %v for the addresses that the file does not give; use a longer prefix, or give them all", p.space)
	return netip.Prefix{}
}

func (p *pool) skip(past netip.Prefix) {
	p.next = netip.PrefixFrom(topofile.LastAddress(past).Next(), p.next.Bits())
}
