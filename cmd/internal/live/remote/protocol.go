// Package remote runs a program in a lab for a user at another terminal.
//
// It is one HTTP/2 request, whose flow control paces both directions. The query
// names the program, the body is its standard input, and the response is a line
// of JSON for each piece of its output and for its exit status. Signals and
// window sizes go in requests of their own, so that unread input cannot hold them up.
package remote

import (
	"net/url"
	"strconv"

	"github.com/creack/pty"
)

// Command is a program to run in a node.
type Command struct {
	Node string
	Args []string
	Env  []string
	Dir  string
}

// query is the form that carries any bytes, where JSON would mend bad UTF-8.
func (c Command) query() url.Values {
	return url.Values{"node": {c.Node}, "arg": c.Args, "env": c.Env, "dir": {c.Dir}}
}

func parseCommand(query url.Values) Command {
	return Command{Node: query.Get("node"), Args: query["arg"], Env: query["env"], Dir: query.Get("dir")}
}

func addSize(query url.Values, size *pty.Winsize) url.Values {
	query.Set("rows", strconv.Itoa(int(size.Rows)))
	query.Set("columns", strconv.Itoa(int(size.Cols)))
	return query
}

// parseSize returns nil if the query has none.
func parseSize(query url.Values) *pty.Winsize {
	rows, errRows := strconv.ParseUint(query.Get("rows"), 10, 16)
	columns, errColumns := strconv.ParseUint(query.Get("columns"), 10, 16)
	if errRows != nil || errColumns != nil {
		return nil
	}
	return &pty.Winsize{Rows: uint16(rows), Cols: uint16(columns)}
}

// piece is one line of the response. It has one field.
type piece struct {
	Stdout []byte `json:"stdout,omitempty"`
	Stderr []byte `json:"stderr,omitempty"`
	Exit   *int   `json:"exit,omitempty"`
	Error  string `json:"error,omitempty"` // why there is no exit status
}
