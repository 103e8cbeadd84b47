package web

import (
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"testing"
)

func TestParseAddress(t *testing.T) {
	for text, want := range map[string]string{
		"9000": "127.0.0.1:9000", ":9000": "127.0.0.1:9000", "localhost:0": "127.0.0.1:0",
		"0.0.0.0:80": "0.0.0.0:80", "[::1]:80": "[::1]:80",
		"diamond": "", "lab.example:80": "", "127.0.0.1": "", ":70000": "", "": "",
	} {
		got, err := ParseAddress(text)
		if (err != nil) != (want == "") || err == nil && got.String() != want {
			t.Errorf("%q: got %v, %v, want %q", text, got, err, want)
		}
	}
}

func TestHandler(t *testing.T) {
	ok := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	for _, c := range []struct {
		listen, method, url string
		want                int
	}{
		{"127.0.0.1", "GET", "http://127.0.0.1:8189/", 200},
		{"127.0.0.1", "GET", "http://LocalHost/metrics", 200},
		{"::1", "GET", "http://[::1]:8189/", 200},
		{"127.0.0.1", "GET", "http://lab.example:8189/", 403},
		{"127.0.0.1", "GET", "http://localhost.example/metrics", 403},
		{"0.0.0.0", "GET", "http://lab.example:8189/", 200},
		{"127.0.0.1", "POST", "http://localhost/", 405},
		{"127.0.0.1", "POST", "http://localhost/down", 404},
	} {
		response := httptest.NewRecorder()
		Handler(netip.MustParseAddr(c.listen), ok, ok).ServeHTTP(response, httptest.NewRequest(c.method, c.url, nil))
		if response.Code != c.want {
			t.Errorf("%+v: got %d", c, response.Code)
		}
	}
}

func TestListenOnATakenPort(t *testing.T) {
	first, err := Listen(netip.AddrPortFrom(loopback, 0), false)
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	taken := first.Addr().(*net.TCPAddr).AddrPort()
	if _, err := Listen(taken, false); err == nil {
		t.Error("a port that was asked for was replaced")
	}
	second, err := Listen(taken, true)
	if err != nil {
		t.Fatal(err)
	}
	defer second.Close()
}
