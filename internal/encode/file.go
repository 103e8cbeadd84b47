package encode

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/pceplab/pceplab/internal/format/scenariofile"
	"github.com/pceplab/pceplab/internal/format/textfile"
	"github.com/pceplab/pceplab/internal/format/yamlfile"
)

// File writes a line of hex for each message in a file, which is either the
// lines of `decode --json` or YAML: one send step, or a list of them.
// notes gets remarks, each of which names its place.
func (e *Encoder) File(name string, in io.Reader, out, notes io.Writer) error {
	const sniffed = 256
	buffered := bufio.NewReader(textfile.Stream(in))
	if head, _ := buffered.Peek(sniffed); jsonStart.Match(head) {
		return e.lines(name, buffered, out, notes)
	}
	text, err := io.ReadAll(io.LimitReader(buffered, yamlfile.MaxSize+1))
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	root, err := yamlfile.Parse(name, text)
	if err != nil {
		return err
	}
	steps := []yamlfile.Node{root}
	if root.IsSequence() {
		steps, _ = root.Items() // only what is no list fails
	}
	for _, step := range steps {
		data, err := e.step(step)
		if err == nil {
			_, err = fmt.Fprintf(out, "%x\n", data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var jsonStart = regexp.MustCompile(`^\s*\{\s*"`)

// step takes a send step with or without the key send, and does not ask who sends it.
func (e *Encoder) step(n yamlfile.Node) ([]byte, error) {
	var given scenariofile.Bytes
	if err := n.Get("send").Without("from", "to").Decode(&given); err != nil {
		return nil, err
	}
	return e.Send(&given)
}

// lines streams JSON objects, on a line each or spread out as jq prints them.
func (e *Encoder) lines(name string, in io.Reader, out, notes io.Writer) error {
	limited := &io.LimitedReader{R: in}
	decoder := json.NewDecoder(limited)
	for number := 1; ; number++ {
		place := fmt.Sprintf("%s: message %d", name, number)
		limited.N = yamlfile.MaxSize
		var text json.RawMessage
		switch err := decoder.Decode(&text); {
		case err != nil && limited.N == 0:
			return fmt.Errorf("%s: it is larger than the limit of %d MiB", place, yamlfile.MaxSize>>20)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("%s: not valid JSON: %w", place, err)
		}
		data, lossy, err := e.line(text)
		if placed, ok := errors.AsType[*yamlfile.Error](err); ok {
			err = &yamlfile.Error{Key: placed.Key, Err: placed.Err}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", place, err)
		}
		if lossy {
			fmt.Fprintf(notes, "note: %s: its hex has a wrong length or other bytes that no field shows, and the edit leaves them out\n", place)
		}
		if _, err := fmt.Fprintf(out, "%x\n", data); err != nil {
			return err
		}
	}
}
