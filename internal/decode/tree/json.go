package tree

import (
	"fmt"
	"strings"
)

// MarshalJSON writes one object with the node's name, place, header and values, in that order.
func (n Node) MarshalJSON() ([]byte, error) { return n.appendJSON(nil), nil }

func (n Node) appendJSON(b []byte) []byte {
	b = fmt.Appendf(b, `{"name":%q,"offset":%d,"length":%d`, n.Name, n.Offset, n.Length)
	b = appendValues(appendValues(b, n.Header), n.Values)
	return append(appendNodes(appendNodes(b, "tlvs", n.TLVs), "subobjects", n.Subobjects), '}')
}

func appendNodes(b []byte, key string, nodes []Node) []byte {
	if len(nodes) == 0 {
		return b
	}
	b = fmt.Appendf(b, `,%q:[`, key)
	for _, n := range nodes {
		b = append(n.appendJSON(b), ',')
	}
	b[len(b)-1] = ']'
	return b
}

// appendValues adds members to an object that has been opened.
func appendValues(b []byte, values []Value) []byte {
	for _, v := range values {
		if b[len(b)-1] != '{' {
			b = append(b, ',')
		}
		b = append(append(b, '"'), strings.ReplaceAll(v.Name, "-", "_")...)
		if v.Unit != "" {
			b = append(append(b, '_'), v.Unit...)
		}
		b = append(append(b, `":`...), v.JSON...)
	}
	return b
}
