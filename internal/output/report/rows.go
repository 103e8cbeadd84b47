package report

import (
	"encoding/json"
	"io"
	"strconv"
)

// rows streams JSON in which the long lists are arrays of short arrays. Those
// are a third of the size of objects, and much quicker to write.
type rows struct {
	w     io.Writer
	text  []byte
	known map[any][]byte // the JSON of names and enumerations, which repeat
	err   error          // the first
}

func newRows(w io.Writer) *rows { return &rows{w: w, known: map[any][]byte{}} }

// raw adds text that is JSON already.
func (r *rows) raw(text string) { r.text = append(r.text, text...) }

// begin opens the row at an index of its list. Its first cell is a number.
func (r *rows) begin(index int, first int64) {
	const flushAt = 32 << 10
	if len(r.text) >= flushAt {
		_ = r.flush() // the last flush returns the error
	}
	if index > 0 {
		r.raw(",\n")
	}
	r.text = strconv.AppendInt(append(r.text, '['), first, 10)
}

// number, value and name each add a cell, after its comma.
func (r *rows) number(n int64) { r.text = strconv.AppendInt(append(r.text, ','), n, 10) }

func (r *rows) value(v any) { r.text = append(append(r.text, ','), r.marshal(v)...) }

func (r *rows) name(v any) {
	text, ok := r.known[v]
	if !ok {
		text = r.marshal(v)
		r.known[v] = text
	}
	r.text = append(append(r.text, ','), text...)
}

// member adds a member of an object, and the comma after it.
func (r *rows) member(key string, v any) {
	r.raw(`"` + key + `":` + string(r.marshal(v)) + ",")
}

func (r *rows) marshal(v any) []byte {
	text, err := json.Marshal(v)
	if r.err == nil {
		r.err = err
	}
	return text
}

func (r *rows) flush() error {
	if r.err == nil {
		_, r.err = r.w.Write(r.text)
	}
	r.text = r.text[:0]
	return r.err
}
