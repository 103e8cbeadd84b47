package kernel

import (
	"archive/tar"
	"bytes"
	"os"
	"strings"
	"testing"
)

// fakeApt puts stand-ins for apt's programs first on the PATH. Its package is a
// plain archive, $APT/package, and download is the shell's code that fetches it.
func fakeApt(t *testing.T, download string) {
	t.Helper()
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	if err := w.AddFS(os.DirFS(writeFiles(t, tree()))); err != nil {
		t.Fatal(err)
	}
	dir := writeFiles(t, map[string][]byte{
		"package":   archive.Bytes(),
		"dpkg-deb":  []byte("#!/bin/sh\ncat \"$2\""),
		"apt-cache": []byte("#!/bin/sh\ncase $* in *linux-image-amd64) echo '  Depends: linux-image-test';; *) exit 100; esac"),
		"apt-get":   []byte("#!/bin/sh\ncase $* in *update) touch \"$APT/fresh\";; *'download linux-image-test') " + download + ";; *) exit 100; esac"),
	})
	t.Setenv("APT", dir)
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
}

func TestDownload(t *testing.T) {
	const whole, half = `cp "$APT/package" k.deb`, `head -c 1500 "$APT/package" >k.deb`
	for name, tt := range map[string]struct{ download, err string }{
		"works":          {download: whole},
		"stale lists":    {download: `[ -e "$APT/fresh" ] && ` + whole},
		"breaks once":    {download: `if [ -e "$APT/fresh" ]; then ` + whole + `; else ` + half + `; fi`},
		"always breaks":  {download: half, err: "unpack k.deb: unexpected EOF"},
		"has no network": {download: `echo 'E: Failed to fetch' >&2; exit 100`, err: "E: Failed to fetch"},
	} {
		t.Run(name, func(t *testing.T) {
			fakeApt(t, tt.download)
			scratch := writeFiles(t, map[string][]byte{"left-by-a-killed-run.deb": []byte("junk")})
			k, err := Download(t.Context(), scratch, func(string) {})
			if tt.err == "" {
				expectTree(t, k, err)
			} else if err == nil || !strings.Contains(err.Error(), tt.err) {
				t.Errorf("got %v, want %q", err, tt.err)
			}
			if _, err := os.Stat(scratch); err == nil {
				t.Error("the download's folder is left")
			}
		})
	}
}
