package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/pceplab/pceplab/internal/format/textfile"
)

// Parse reads one YAML document, in any encoding that package textfile knows.
// Errors call it name.
func Parse(name string, data []byte) (Node, error) {
	if err := textfile.CheckSize(data, MaxSize); err != nil {
		return Node{}, &Error{File: name, Err: err}
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return Node{}, &Error{File: name, Err: err}
	}
	return parseText(name, text)
}

// CheckVersion refuses a file that states another version of its format. It goes
// before decoding, since another version's keys would be unknown.
func (n Node) CheckVersion(known int) error {
	if version, ok := n.Lookup("version"); ok && version.Text() != strconv.Itoa(known) {
		return version.Errorf("%q is not a version that this pceplab reads; it reads version %d", version.Text(), known)
	}
	return nil
}

func parseText(name string, text []byte) (Node, error) {
	if err := checkMarks(text); err != nil {
		return Node{}, &Error{File: name, Err: err}
	}
	text = respellJSON(text)
	roots, err := documents(text)
	file := Node{file: name}
	switch {
	case err != nil:
		return Node{}, syntaxError(name, text, err)
	case len(roots) == 0:
		return Node{}, file.Errorf("the file is empty")
	case len(roots) > 1:
		return Node{}, file.child(roots[1], "").Errorf("a second document starts here; a file holds only one")
	}
	c := checker{file: file, anchors: map[*yaml.Node]extent{}}
	if _, err := c.check(roots[0], 1); err != nil {
		return Node{}, err
	}
	return file.child(roots[0], ""), nil
}

// documents returns the first two documents that hold anything, so that a stray --- does no harm.
func documents(text []byte) ([]*yaml.Node, error) {
	var roots []*yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); len(roots) < 2; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if root := document.Content[0]; root.Tag != "!!null" {
			roots = append(roots, root)
		}
	}
	return roots, nil
}

var parserMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// syntaxError finds the line of a fault. The parser gives none for some, and for
// others the line where the enclosing block began, so in a file of modest size
// this searches for the fewest lines that fail in the same way.
func syntaxError(name string, text []byte, cause error) error {
	const maxSearched = 1 << 20
	match := parserMessage.FindStringSubmatch(cause.Error())
	line, _ := strconv.Atoi(match[1])
	problem := match[2]
	if strings.HasPrefix(problem, "exceeded max depth") {
		return &Error{File: name, Line: max(line, 1), Err: errTooDeep}
	}
	if len(text) <= maxSearched {
		lines := bytes.SplitAfter(text, []byte("\n"))
		i := sort.Search(len(lines)-1, func(i int) bool {
			_, err := documents(bytes.Join(lines[:i+1], nil))
			return err != nil && err.Error() == cause.Error()
		})
		line = i + 1
		problem += hint(problem, string(lines[max(i-1, 0)]), string(lines[i]))
	}
	return &Error{File: name, Line: max(line, 1), Err: fmt.Errorf("not valid YAML: %s", problem)}
}

func hint(problem, before, line string) string {
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	switch {
	case strings.Contains(indent, "\t"):
		return "; indent with spaces, not tabs"
	case strings.Contains(before+line, "\u00a0"):
		return "; this line or the one before holds a no-break space, which YAML takes for a letter"
	case strings.HasPrefix(line, "```"):
		return "; remove the Markdown fence"
	case strings.Contains(problem, "expected key"), strings.Contains(problem, "'-' indicator"):
		return "; check the indentation"
	case strings.Contains(problem, "mapping values are not allowed"):
		return "; check the indentation, and quote a value that holds a colon"
	}
	return ""
}
