package wire

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"
)

func TestReadRefusesBadFrames(t *testing.T) {
	for input, want := range map[string]string{
		"\x01\x00\x00":                           "unexpected EOF",
		"\x01\x00\x00\x00\x00\x00\x00\x00\x02a":  "unexpected EOF",
		"\x01\x00\x00\x00\x00\xff\xff\xff\xffab": "over the limit",
	} {
		if _, err := Read(strings.NewReader(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Read(%q): %v, want %q", input, err, want)
		}
	}
}

func TestCheckWritable(t *testing.T) {
	for path, want := range map[string]bool{
		"/out/a": true, "/out/a/b": true, "/out": false, "/outer/a": false, "/out/../etc/a": false, "out/a": false,
	} {
		if err := CheckWritable([]string{"/out"}, path); (err == nil) != want {
			t.Errorf("CheckWritable(%q) = %v", path, err)
		}
	}
}

// connected returns the two ends of a port.
func connected(t *testing.T) (ends [2]*Streams) {
	for i := range ends {
		r, w := io.Pipe()
		out := NewSender(w)
		ends[i] = NewStreams(out)
		t.Cleanup(func() {
			_ = r.Close()
			out.Close()
		})
		go func() {
			for f, err := Read(r); err == nil; f, err = Read(r) {
				ends[1-i].Handle(f)
			}
		}()
	}
	return ends
}

// write returns a channel that has the result once data is written and the stream half closed.
func write(s *Stream, data []byte) chan error {
	result := make(chan error, 1)
	go func() {
		_, err := s.Write(data)
		s.CloseWrite()
		result <- err
	}()
	synctest.Wait()
	return result
}

func expectRead(t *testing.T, s *Stream, want []byte) {
	t.Helper()
	if got, err := io.ReadAll(s); err != nil || !bytes.Equal(got, want) {
		t.Errorf("read %d bytes, %v; want %d", len(got), err, len(want))
	}
}

func TestSlowReader(t *testing.T) {
	long := bytes.Repeat([]byte("0123456789"), window/2)
	for name, release := range map[string]func(t *testing.T, writer, reader *Stream, result chan error){
		"reads at last": func(t *testing.T, _, reader *Stream, _ chan error) { expectRead(t, reader, long) },
		"closes": func(t *testing.T, _, reader *Stream, result chan error) {
			reader.Close()
			if err := <-result; !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("Write: %v", err)
			}
		},
		"does not hold up a command that has ended": func(t *testing.T, writer, reader *Stream, result chan error) {
			writer.Drain()
			if err := <-result; err != nil {
				t.Errorf("Write: %v", err)
			}
			writer.Close()
			expectRead(t, reader, long)
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				ends := connected(t)
				writer, reader := ends[0].Open(1), ends[1].Open(1)
				result := write(writer, long)
				if held := reader.unread.Len(); len(result) > 0 || held > window+ChunkSize {
					t.Fatalf("the writer did not wait, and the reader holds %d bytes", held)
				}
				other := ends[1].Open(2)
				write(ends[0].Open(2), []byte("not held up"))
				expectRead(t, other, []byte("not held up"))
				release(t, writer, reader, result)
			})
		})
	}
}
