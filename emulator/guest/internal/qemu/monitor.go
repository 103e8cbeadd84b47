package qemu

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"

	"golang.org/x/sys/unix"
)

// monitor speaks the QEMU Machine Protocol (QEMU's docs/interop/qmp-spec).
type monitor struct {
	conn      *net.UnixConn
	decoder   *json.Decoder
	migration string // the status in the latest MIGRATION event
}

func newMonitor(conn *net.UnixConn) *monitor {
	return &monitor{conn: conn, decoder: json.NewDecoder(conn)}
}

// next reads one message, and reports whether it was the answer to a command.
func (m *monitor) next() (answered bool, err error) {
	var message struct {
		Return json.RawMessage
		Error  *struct{ Desc string }
		Event  string
		Data   struct{ Status string }
	}
	if err := m.decoder.Decode(&message); err != nil {
		return false, err
	}
	if message.Error != nil {
		return true, errors.New(message.Error.Desc)
	}
	if message.Event == "MIGRATION" {
		m.migration = message.Data.Status
	}
	return message.Return != nil, nil
}

// call runs a command whose arguments are the members of a JSON object, passing along any descriptors.
func (m *monitor) call(command, arguments string, fds ...int) error {
	var rights []byte
	if len(fds) > 0 {
		rights = unix.UnixRights(fds...)
	}
	request := fmt.Appendf(nil, `{"execute": %q, "arguments": {%s}}`, command, arguments)
	_, _, err := m.conn.WriteMsgUnix(request, rights, nil)
	for answered := false; err == nil && !answered; {
		answered, err = m.next()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", command, err)
	}
	return nil
}

// open greets QEMU and asks for the events of a migration.
func (m *monitor) open() error {
	if _, err := m.next(); err != nil {
		return fmt.Errorf("QEMU did not start: %w", err)
	}
	if err := m.call("qmp_capabilities", ""); err != nil {
		return err
	}
	return m.call("migrate-set-capabilities", `"capabilities": [{"capability": "events", "state": true}]`)
}

// migrate runs one end of a migration, while transfer works the other end of its stream.
func (m *monitor) migrate(command string, transfer func(*net.UnixConn) error) error {
	ours, theirs, err := socketPair()
	if err != nil {
		return err
	}
	defer ours.Close()
	if err := errors.Join(m.call("getfd", `"fdname": "stream"`, int(theirs.Fd())), theirs.Close()); err != nil {
		return err
	}
	if err := m.call(command, `"uri": "fd:stream"`); err != nil {
		return err
	}
	if err := transfer(ours); err != nil {
		return err
	}
	for m.migration != "completed" {
		if m.migration == "failed" {
			return fmt.Errorf("%s failed", command)
		}
		if _, err := m.next(); err != nil {
			return fmt.Errorf("%s: %w", command, err)
		}
	}
	return nil
}
