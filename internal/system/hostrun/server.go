package hostrun

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
)

// The guest finds the server's address and its secret in the environment.
const (
	addressVariable = "PCEPLAB_HOST_ADDRESS"
	secretVariable  = "PCEPLAB_HOST_SECRET"
)

// maxRequest leaves room for the largest topology.
const maxRequest = 256 << 20

// Server runs some commands for a guest. It listens on the loopback device, and answers only who knows its secret.
type Server struct {
	Address string
	secret  string
	allowed [][]string
	http    http.Server
	running sync.WaitGroup
}

// Listen starts a server for these commands. The caller must call Close.
func Listen(allowed [][]string) (*Server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &Server{Address: listener.Addr().String(), secret: rand.Text(), allowed: allowed}
	s.http.Handler = http.HandlerFunc(s.serve)
	s.running.Go(func() { _ = s.http.Serve(listener) }) // it ends at Close
	return s, nil
}

// Env returns what Call needs in its environment.
func (s *Server) Env() []string {
	return []string{addressVariable + "=" + s.Address, secretVariable + "=" + s.secret}
}

// Close kills the commands that are still running.
func (s *Server) Close() error {
	defer s.running.Wait()
	return s.http.Close()
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	s.running.Add(1)
	defer s.running.Done()
	var request Request
	known := subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte(s.secret)) == 1
	isAsked := func(args []string) bool { return slices.Equal(args, request.Args) }
	body := http.MaxBytesReader(w, r.Body, maxRequest)
	if !known || json.NewDecoder(body).Decode(&request) != nil || !slices.ContainsFunc(s.allowed, isAsked) {
		http.Error(w, "this is no control command of the run", http.StatusForbidden)
		return
	}
	_, _ = io.Copy(io.Discard, body) // only then does the server notice a client that has given up
	result, err := Run(r.Context(), request)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	_ = json.NewEncoder(w).Encode(result) // a client that misses part of it says so
}

// Call is Run from a guest, through the server that its environment names. dial reaches the host.
func Call(ctx context.Context, dial func(context.Context, string) (net.Conn, error), r Request) (result Result, err error) {
	address := os.Getenv(addressVariable)
	if address == "" {
		return result, errors.New("only the pceplab command can run a command on the host for its guest")
	}
	body, err := json.Marshal(r)
	if err != nil {
		return result, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+address, bytes.NewReader(body))
	if err != nil {
		return result, err
	}
	request.Header.Set("Authorization", os.Getenv(secretVariable))
	transport := &http.Transport{
		DisableKeepAlives: true,
		DialContext:       func(ctx context.Context, _, address string) (net.Conn, error) { return dial(ctx, address) },
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return result, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		text, err := io.ReadAll(response.Body)
		return result, cmp.Or(err, errors.New(strings.TrimSpace(string(text))))
	}
	err = json.NewDecoder(response.Body).Decode(&result)
	return result, err
}
