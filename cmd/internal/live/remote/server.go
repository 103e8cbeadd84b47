package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"sync"
	"syscall"

	"github.com/creack/pty"

	"github.com/pceplab/pceplab/internal/system/process"
)

// Enter runs a function in a node's network namespace.
type Enter = func(func() error) error

// Server runs programs. Each ends with its request's context.
type Server struct {
	find func(node string) (Enter, error)

	mu      sync.Mutex
	lastID  int
	running map[string]*program // nil once the server is closed
	ended   sync.WaitGroup
}

// program is what later requests can reach of a running one.
type program struct {
	*streams
	signals chan syscall.Signal
}

// NewServer adds its routes, under /exec, to mux.
func NewServer(mux *http.ServeMux, find func(node string) (Enter, error)) *Server {
	s := &Server{find: find, running: map[string]*program{}}
	mux.HandleFunc("POST /exec", s.run)
	mux.HandleFunc("POST /exec/{id}", s.control)
	return s
}

// Close refuses new programs, and waits for the others.
func (s *Server) Close() {
	s.mu.Lock()
	s.running = nil
	s.mu.Unlock()
	s.ended.Wait()
}

var errDown = errors.New("the lab has gone down")

func (s *Server) add(p *program) (id string, remove func(), err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running == nil {
		return "", nil, errDown
	}
	s.lastID++
	id = strconv.Itoa(s.lastID)
	s.running[id] = p
	s.ended.Add(1)
	return id, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.running, id)
		s.ended.Done()
	}, nil
}

func (s *Server) run(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	command := parseCommand(query)
	enter, err := s.find(command.Node)
	if err == nil && (len(command.Args) == 0 || r.ProtoMajor < 2) {
		err = errors.New("exec needs a command, and HTTP/2")
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	ends, err := openStreams(parseSize(query))
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	defer ends.close()
	p := &program{ends, make(chan syscall.Signal, 4)}
	id, remove, err := s.add(p)
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	defer remove()
	w.Header().Set("Location", "/exec/"+id)
	out := &output{w: w}
	out.send(piece{})
	out.send(p.run(r.Context(), command, enter, r.Body, out))
}

// run returns the last piece, once all the output has been sent.
func (p *program) run(ctx context.Context, c Command, enter Enter, input io.ReadCloser, out *output) piece {
	if _, err := os.Stat(c.Dir); err != nil && c.Dir != "" {
		out.send(piece{Stderr: fmt.Appendf(nil, "pceplab: the lab cannot see %s, so this runs where the lab was started\r\n", c.Dir)})
		c.Dir = ""
	}
	finish := p.pump(input, out)
	status, err := process.Run(ctx, process.Command{
		Args: c.Args, Env: c.Env, Dir: c.Dir, Enter: enter, Signals: p.signals,
		Input: p.inner[0], Output: p.inner[1], Errors: p.inner[2], Terminal: p.terminal != nil,
	})
	finish()
	switch {
	case ctx.Err() != nil:
		return piece{Error: errDown.Error()} // or the client has, and nobody reads this
	case err != nil:
		return piece{Error: fmt.Sprintf("start %s: %v", c.Args[0], err)}
	}
	return piece{Exit: new(int(status))}
}

func (s *Server) control(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock() // held, so that the terminal stays open
	p := s.running[r.PathValue("id")]
	if p == nil {
		http.Error(w, "the program has ended", http.StatusNotFound)
		return
	}
	if size := parseSize(r.URL.Query()); size != nil && p.terminal != nil {
		if err := pty.Setsize(p.terminal, size); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	}
	if number, err := strconv.Atoi(r.URL.Query().Get("signal")); err == nil {
		select {
		case p.signals <- syscall.Signal(number):
		default: // signals that pile up merge, as they do in the kernel
		}
	}
}

// output writes the response.
type output struct {
	mu sync.Mutex
	w  http.ResponseWriter
}

// send ignores errors: when the client is gone, the request's context ends the program.
func (o *output) send(p piece) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if json.NewEncoder(o.w).Encode(p) == nil {
		_ = http.NewResponseController(o.w).Flush()
	}
}
