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

// awaitMigration returns when the machine has been saved or restored.
func (m *monitor) awaitMigration() error {
	for m.migration != "completed" {
		if m.migration == "failed" {
			return errors.New("the migration failed")
		}
		if _, err := m.next(); err != nil {
			return fmt.Errorf("migration: %w", err)
		}
	}
	return nil
}
