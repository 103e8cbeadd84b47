//go:build corpus

package encode

import (
	"os"
	"path/filepath"
	"testing"
)

func TestCorpus(t *testing.T) {
	for _, pattern := range []string{"odl/*/*.bin", "frr-session/*.pcap"} {
		paths, _ := filepath.Glob(filepath.Join(os.Getenv("CORPUS"), pattern))
		if len(paths) == 0 {
			t.Errorf("$CORPUS has no %s", pattern)
		}
		count := 0
		for _, path := range paths {
			for _, data := range samples(t, path) {
				checkFieldsAlone(t, defaultCodec(), data)
				count++
			}
		}
		t.Logf("%s: %d messages", pattern, count)
	}
}
