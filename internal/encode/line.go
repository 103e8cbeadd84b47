package encode

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"unicode/utf8"

	"github.com/pceplab/pceplab/internal/decode"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// line returns the bytes of one line of `decode --json`. The fields decide, but
// they cannot show every fault of a message. So a line whose fields are still
// those of its hex gives that hex. lossy says that an edit has lost such a fault.
func (e *Encoder) line(text []byte) (data []byte, lossy bool, err error) {
	n, err := parseJSON(text)
	if err != nil {
		return nil, false, err
	}
	if _, printed := n.Lookup("type"); !printed {
		data, err = e.step(n)
		return data, false, err
	}
	data, err = e.printed(n)
	original, hexErr := parseHex(n.Get("hex").Text())
	if hexErr != nil || len(original) == 0 || bytes.Equal(data, original) {
		return data, false, err
	}
	decoded, marshalErr := decode.Line(e.builder.Build(original))
	if marshalErr != nil {
		return nil, false, marshalErr
	}
	if sameFields(text, decoded) {
		return original, false, nil
	}
	var unedited []byte
	if n, err := parseJSON(decoded); err == nil {
		unedited, _ = e.printed(n) // what cannot be written differs from the original too
	}
	return data, !bytes.Equal(unedited, original), err
}

// printed writes a line from its fields alone.
func (e *Encoder) printed(n yamlfile.Node) ([]byte, error) {
	var line struct {
		Type    string          `yaml:"type,required"`
		Flags   uint8           `yaml:"flags" max:"31"`
		Objects []yamlfile.Node `yaml:"objects"`
	}
	if err := n.Without("packet", "time", "source", "destination", "offset", "length", "tolerated", "errors", "hex").Decode(&line); err != nil {
		return nil, err
	}
	return e.Send(&scenariofile.Bytes{At: n.Get("type"), Message: line.Type, Flags: line.Flags, Objects: line.Objects})
}

// sameFields reports whether two lines describe the same message, however they are spaced and ordered.
func sameFields(a, b []byte) bool {
	var lines [2]struct {
		Type    string
		Flags   uint8
		Objects []map[string]any
	}
	return json.Unmarshal(a, &lines[0]) == nil && json.Unmarshal(b, &lines[1]) == nil && reflect.DeepEqual(lines[0], lines[1])
}

// notASCII includes the characters that YAML may not hold as they are, and the
// accents that reading a file would compose. A peer's text must keep its bytes.
var notASCII = regexp.MustCompile(`[^\x00-\x7e]`)

func parseJSON(text []byte) (yamlfile.Node, error) {
	return yamlfile.Parse("", notASCII.ReplaceAllFunc(text, func(character []byte) []byte {
		r, _ := utf8.DecodeRune(character)
		return fmt.Appendf(nil, `\U%08x`, r)
	}))
}
