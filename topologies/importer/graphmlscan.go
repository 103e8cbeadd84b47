package importer

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/pceplab/pceplab/internal/format/topofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

const (
	maxXMLDepth    = 64
	maxXMLElements = 1_000_000
	maxXMLSettings = 1_000_000 // the attributes of all elements
)

// element is one of GraphML's: a key, a graph, a node, an edge, a hyperedge or a piece of data.
type element struct {
	kind     string
	line     int
	settings []xml.Attr
	parent   *element
	children []*element
	text     []byte
}

func (e *element) get(name string) string {
	for _, setting := range e.settings {
		if strings.EqualFold(setting.Name.Local, name) {
			return strings.TrimSpace(setting.Value)
		}
	}
	return ""
}

// document is a GraphML file with its nested graphs flattened.
type document struct {
	file   string
	byKind map[string][]*element // in order
}

func (d *document) errorf(at *element, format string, args ...any) error {
	return &yamlfile.Error{File: d.file, Line: at.line, Err: fmt.Errorf(format, args...)}
}

// scanGraphML cannot be made to open a file or to expand an entity, since package xml does neither.
func scanGraphML(file string, text []byte) (*document, error) {
	// Counting marks bounds the memory before any is spent.
	if bytes.Count(text, []byte("<"))-bytes.Count(text, []byte("</")) > maxXMLElements || bytes.Count(text, []byte("=")) > maxXMLSettings {
		return nil, &yamlfile.Error{File: file, Err: fmt.Errorf("the file has more than the limit of %d elements or %d attributes", maxXMLElements, maxXMLSettings)}
	}
	d := &document{file: file, byKind: map[string][]*element{}}
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	open, depth := new(element), 0
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return d, nil
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, d.errorf(&element{line: syntax.Line}, "not valid XML: %s", syntax.Msg)
		} else if err != nil {
			return nil, d.errorf(&element{line: line}, "not valid XML: %w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			open, depth = &element{kind: strings.ToLower(token.Name.Local), line: line, settings: token.Attr, parent: open}, depth+1
			if err := d.add(open, depth); err != nil {
				return nil, err
			}
		case xml.EndElement:
			open, depth = open.parent, depth-1
		case xml.CharData:
			if open.kind == "data" || open.kind == "default" || open.kind == "nodelabel" {
				open.text = append(open.text, token...)
			}
		}
	}
}

func (d *document) add(e *element, depth int) error {
	switch {
	case depth == 1 && e.kind != "graphml":
		return d.errorf(e, "this XML is <%s>, and not <graphml>", e.kind)
	case depth > maxXMLDepth:
		return d.errorf(e, "elements are nested deeper than the limit of %d levels", maxXMLDepth)
	}
	// Data may hold any XML, whose names mean nothing here.
	limit := map[string]int{"node": topofile.MaxNodes, "edge": topofile.MaxLinks, "hyperedge": topofile.MaxNodes}[e.kind]
	if limit > 0 && e.parent.kind == "graph" || e.kind == "key" && depth == 2 || e.kind == "graph" {
		if len(d.byKind[e.kind]) == cmp.Or(limit, maxXMLElements) {
			return d.errorf(e, "there are more %ss than the limit of %d", e.kind, limit)
		}
		d.byKind[e.kind] = append(d.byKind[e.kind], e)
	}
	e.parent.children = append(e.parent.children, e)
	return nil
}

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']`)

// decodeDeclared applies the code page that an XML file names. Editors save in
// UTF-8 and leave that name as it was, so what reads as UTF-8 is taken for it.
func decodeDeclared(data []byte) []byte {
	match := declaration.FindSubmatch(data)
	if match == nil || utf8.Valid(data) || bytes.HasPrefix(bytes.ToLower(match[1]), []byte("utf")) {
		return data
	}
	if codePage, err := htmlindex.Get(string(match[1])); err == nil {
		if text, err := codePage.NewDecoder().Bytes(data); err == nil {
			return text
		}
	}
	return data
}
