package yamlfile

import (
	"bytes"
	"fmt"
	"strings"

	"gopkg.in/yaml.v3"
)

// MaxSize is the size of the largest file, in bytes.
const MaxSize = 16 << 20

const (
	maxDepth  = 64
	maxMarks  = 1_000_000  // as written
	maxValues = 10_000_000 // with aliases expanded
	maxText   = 128 << 20  // bytes, with aliases expanded
)

var errTooDeep = fmt.Errorf("values are nested deeper than the limit of %d levels", maxDepth)

// checkMarks bounds the parser's memory before it runs: each value costs it some
// 200 bytes however short it is, and cannot be written without one of these marks.
func checkMarks(text []byte) error {
	marks := 0
	for _, mark := range []string{",", ":", "[", "{", "- ", "-\t", "-\n", "? ", "?\t", "?\n"} {
		marks += bytes.Count(text, []byte(mark))
	}
	// YAML also ends a line at these three.
	for _, lineBreak := range []string{"\u0085", "\u2028", "\u2029"} {
		marks += bytes.Count(text, []byte(lineBreak))
	}
	if marks > maxMarks {
		return fmt.Errorf("the file has more than the limit of %d keys, list items and separators", maxMarks)
	}
	return nil
}

// extent is the size of a value with its aliases expanded.
type extent struct{ values, text, levels int }

// checker visits each written value once, so that it refuses an alias bomb without expanding it.
type checker struct {
	file    Node
	anchors map[*yaml.Node]extent // those that are complete
}

func (c checker) check(y *yaml.Node, depth int) (extent, error) {
	at := c.file.child(y, "")
	size := extent{values: 1, text: len(y.Value), levels: 1}
	if y.Kind == yaml.AliasNode {
		var complete bool
		size, complete = c.anchors[y.Alias]
		if !complete {
			return size, at.Errorf("the alias *%s is inside the value that it names", y.Value)
		}
	}
	if depth+size.levels-1 > maxDepth {
		return size, at.Errorf("%w", errTooDeep)
	}
	for i, child := range y.Content {
		inner, err := c.check(child, depth+1)
		if err != nil {
			return size, err
		}
		size = extent{values: size.values + inner.values, text: size.text + inner.text, levels: max(size.levels, inner.levels+1)}
		if size.values > maxValues {
			return size, c.file.child(child, "").Errorf("aliases expand to more than the limit of %d values", maxValues)
		}
		if size.text > maxText {
			return size, c.file.child(child, "").Errorf("aliases expand to more than the limit of %d MiB of text", maxText>>20)
		}
		if y.Kind == yaml.MappingNode && i%2 == 1 && i >= 3 && splitNumber(y.Content[i-2], y.Content[i-1], child) {
			whole, part := y.Content[i-2], y.Content[i-1]
			return size, c.file.child(whole, y.Content[i-3].Value).Errorf(
				`"%s,%s" has a comma, which ends a value inside braces; write decimals with a point, as in "%[1]s.%[2]s", and thousands with nothing`,
				whole.Value, part.Value)
		}
	}
	if y.Anchor != "" {
		c.anchors[y] = size
	}
	return size, nil
}

// splitNumber recognises {delay: 1,5ms}, which YAML reads as the value 1 and an empty key 5ms.
func splitNumber(value, key, next *yaml.Node) bool {
	const digits = "0123456789"
	return value.Tag == "!!int" && next.Tag == "!!null" && next.Value == "" && strings.IndexAny(key.Value, digits) == 0 &&
		key.Line == value.Line && key.Column == value.Column+len(value.Value)+1
}
