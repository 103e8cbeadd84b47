// Package encode writes a PCEP message from a description of its objects and
// fields: a send step, or a line of `decode --json`. It follows package layout,
// fills in what can be worked out, and checks no rule, so a message can be wrong on purpose.
package encode

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pceplab/pceplab/internal/decode/layout"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
	"github.com/pceplab/pceplab/pcep"
)

// Encoder is safe for concurrent use.
type Encoder struct {
	objects []candidate
	builder *tree.Builder
}

// New returns an encoder for a codec's code points and dialect.
func New(codec *pcep.Codec) *Encoder {
	e := &Encoder{builder: tree.NewBuilder(codec)}
	for key, l := range layout.Objects(codec) {
		e.objects = append(e.objects, candidate{class: uint32(key.Class), typ: uint32(key.Type), layout: l})
	}
	slices.SortFunc(e.objects, compareCandidates)
	return e
}

// Send returns the bytes of a send step.
func (e *Encoder) Send(step *scenariofile.Bytes) ([]byte, error) {
	described := step.Objects != nil || step.Length != nil || step.Version != nil || step.Flags != 0
	switch {
	case step.Hex != nil && (step.Message != "" || described):
		return nil, step.At.Get("hex").Errorf("give either hex, or message and objects")
	case step.Hex != nil:
		data, err := parseHex(*step.Hex)
		if err == nil && len(data) == 0 {
			err = errors.New("there are no bytes")
		}
		if err != nil {
			return nil, step.At.Get("hex").Errorf("%w", err)
		}
		return data, nil
	case step.Message == "":
		return nil, step.At.Errorf(`the key "message" or "hex" is missing`)
	}
	typ, err := ParseType(step.Message)
	if err != nil {
		return nil, step.At.Get("message").Errorf("%w", err)
	}
	return e.message(typ, step)
}

// ParseType reads a Message-Type: its name, its number, or unknown-N as `decode` prints it.
func ParseType(text string) (typ pcep.MessageType, err error) {
	if n, err := strconv.ParseUint(strings.TrimPrefix(text, "unknown-"), 10, 8); err == nil {
		return pcep.MessageType(n), nil
	}
	if err := typ.UnmarshalText([]byte(text)); err != nil {
		return 0, fmt.Errorf("%w%s", err, yamlfile.Suggest(text, typ.Choices()))
	}
	return typ, nil
}

// message writes the common header (RFC 5440, section 6.1) and the objects.
func (e *Encoder) message(typ pcep.MessageType, step *scenariofile.Bytes) ([]byte, error) {
	version := *cmp.Or(step.Version, new(uint8(1)))
	data := []byte{version<<5 | step.Flags, byte(typ), 0, 0}
	for _, n := range step.Objects {
		p, err := readPart(n)
		if err != nil {
			return nil, err
		}
		object, err := e.object(p, typ)
		if err != nil {
			return nil, err
		}
		data = append(data, object...)
		if len(data) > math.MaxUint16 {
			return nil, n.Errorf("this makes %d bytes, and %w", len(data), pcep.ErrTooLong)
		}
	}
	binary.BigEndian.PutUint16(data[2:], *cmp.Or(step.Length, new(uint16(len(data)))))
	return data, nil
}

// maxHex is the most characters that bytes may be written in.
const maxHex = 1 << 20

var hexFiller = regexp.MustCompile(`#.*|0[xX]|[\s:]+`)

func parseHex(text string) ([]byte, error) {
	if len(text) > maxHex {
		return nil, fmt.Errorf("%d characters are more than the limit of %d", len(text), maxHex)
	}
	digits := hexFiller.ReplaceAllString(text, "")
	data, err := hex.DecodeString(digits)
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		character := []rune(digits[strings.IndexByte(digits, byte(bad)):])[0]
		return nil, fmt.Errorf("%q, after %d bytes, is not a hexadecimal digit", character, len(data))
	}
	if err != nil {
		return nil, fmt.Errorf("%d digits do not make whole bytes", len(digits))
	}
	return data, nil
}
