//go:build corpus

package decode

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/pceplab/pceplab/internal/decode/source"
	"github.com/pceplab/pceplab/internal/decode/tree"
	"github.com/pceplab/pceplab/pcep"
)

func TestCorpus(t *testing.T) {
	codec := pcep.NewCodec(pcep.DefaultCodePoints(), pcep.Draft11)
	builder := tree.NewBuilder(codec)
	for _, pattern := range []string{"odl/*/*.bin", "frr-session/*.pcap"} {
		paths, _ := filepath.Glob(filepath.Join(os.Getenv("CORPUS"), pattern))
		if len(paths) == 0 {
			t.Errorf("$CORPUS has no %s", pattern)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				input, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				for r, err := range source.Read(bytes.NewReader(input), source.Options{}) {
					if m := builder.Build(r.Data); err != nil || len(m.Problems) > 0 {
						t.Fatalf("%v %s\n%s", err, r.Note, m.Text())
					}
					roundTrip(t, codec, r.Data)
				}
			})
		}
	}
}

// roundTrip checks that the frame keeps the bytes, and that the message keeps its meaning.
func roundTrip(t *testing.T, codec *pcep.Codec, data []byte) {
	frame, _ := pcep.ParseFrame(data)
	if again, err := codec.Append(nil, &frame); err != nil || !bytes.Equal(again, data) {
		t.Errorf("%x encodes back as %x, %v", data, again, err)
	}
	m, _ := codec.Decode(data)
	if m == nil { // a request that needs an object which the speakers do not support
		return
	}
	once, _ := codec.Append(nil, m)
	m, err := codec.Decode(once)
	if err != nil {
		t.Fatalf("%x becomes %x: %v", data, once, err)
	}
	twice, _ := codec.Append(nil, m)
	if again, _ := codec.Decode(twice); !reflect.DeepEqual(m, again) {
		t.Errorf("%x does not settle: %x, then %x", data, once, twice)
	}
}
