package live

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"

	"github.com/pceplab/pceplab/cmd/internal/live/remote"
	"github.com/pceplab/pceplab/cmd/internal/live/rundir"
	"github.com/pceplab/pceplab/cmd/internal/live/status"
)

// ErrGone is wrapped when a lab does not answer.
var ErrGone = errors.New("the lab has gone down")

// Refusal is a lab's answer to a request that it did not carry out.
type Refusal struct {
	Code int // of HTTP: 400 for bad input, 409 for a step that failed
	Text string
}

func (r *Refusal) Error() string { return r.Text }

// Client works in a running lab.
type Client struct {
	Name string

	dir  rundir.Dir
	http http.Client
}

// Connect finds the user's lab of that name or, for no name, the only one.
func Connect(name string) (*Client, error) {
	dir, err := rundir.Open()
	if err != nil {
		return nil, err
	}
	if name, err = dir.Find(name); err != nil {
		return nil, err
	}
	transport := &http.Transport{
		Protocols: new(http.Protocols),
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", dir.Socket(name))
		},
	}
	transport.Protocols.SetUnencryptedHTTP2(true)
	return &Client{Name: name, dir: dir, http: http.Client{Transport: transport}}, nil
}

// Close hangs up.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Status returns what the lab's speakers know.
func (c *Client) Status(ctx context.Context) (now status.Status, err error) {
	response, err := c.request(ctx, http.MethodGet, "/status", nil)
	if err != nil {
		return now, err
	}
	defer response.Body.Close()
	return now, json.NewDecoder(response.Body).Decode(&now)
}

// Step takes a step of a scenario: an action, the names of its link or nil, and its other keys.
func (c *Client) Step(ctx context.Context, action string, link []string, values map[string]string) error {
	keys := map[string]any{}
	for key, value := range values {
		keys[key] = value
	}
	if len(link) > 0 {
		keys["link"] = link
	}
	step, err := json.Marshal(map[string]any{action: keys})
	if err != nil {
		return err
	}
	return c.order(ctx, "/steps", bytes.NewReader(step))
}

// Exec runs a program in a node, and returns its exit status.
func (c *Client) Exec(ctx context.Context, command remote.Command, stdio remote.Stdio) (int, error) {
	return remote.Run(ctx, c.post, command, stdio)
}

// Down ends the lab, and returns once its results are written and its name is free.
func (c *Client) Down(ctx context.Context) error {
	return c.dir.Await(ctx, c.Name, func() error {
		defer c.Close()
		if err := c.order(ctx, "/down", nil); !errors.Is(err, ErrGone) {
			return err
		}
		return nil // it is on its way down already
	})
}

func (c *Client) order(ctx context.Context, target string, body io.Reader) error {
	response, err := c.post(ctx, target, body)
	if err != nil {
		return err
	}
	return response.Body.Close()
}

func (c *Client) post(ctx context.Context, target string, body io.Reader) (*http.Response, error) {
	return c.request(ctx, http.MethodPost, target, body)
}

func (c *Client) request(ctx context.Context, method, target string, body io.Reader) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://lab"+target, body)
	if err != nil {
		return nil, err
	}
	response, err := c.http.Do(request)
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		// The outer error repeats the target, which may hold the whole environment.
		return nil, fmt.Errorf("%w (%w); see what 'pceplab up' printed", ErrGone, errors.Unwrap(err))
	case response.StatusCode == http.StatusOK:
		return response, nil
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body) // part of the reason is better than none
	return nil, &Refusal{response.StatusCode, strings.TrimSpace(string(text))}
}
