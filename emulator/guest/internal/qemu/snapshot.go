package qemu

import (
	"context"
	"errors"
	"io"
	"net"
	"time"
)

const restoreTimeout = 2 * time.Minute

// Save stops the machine and writes its state.
func (m *Machine) Save(w io.Writer) error {
	if err := m.monitor.open(); err != nil {
		return err
	}
	if err := m.monitor.call("stop", ""); err != nil {
		return err
	}
	// By default QEMU spares a network that is not there.
	if err := m.monitor.call("migrate-set-parameters", `"max-bandwidth": 100000000000`); err != nil {
		return err
	}
	return m.monitor.migrate("migrate", func(stream *net.UnixConn) error {
		_, err := io.Copy(w, stream)
		return err
	})
}

// Restore starts a machine from what Save wrote. The context bounds only the restore.
func Restore(ctx context.Context, c Config, state io.Reader) (*Machine, error) {
	// A restore needs no kernel file, but it needs room for the ROM that -kernel
	// added: the first for a vmlinux, the second for a bzImage.
	m, err := start(context.WithoutCancel(ctx), c, nil,
		"-incoming", "defer", "-option-rom", "pvh.bin", "-option-rom", "linuxboot_dma.bin")
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, restoreTimeout)
	defer cancel()
	stop := context.AfterFunc(ctx, m.Kill)
	err = m.load(state)
	if !stop() {
		m.Close()
		return nil, errors.Join(errors.New("restoring the guest was cut short"), ctx.Err())
	}
	if err != nil {
		return nil, m.Explain(err)
	}
	return m, nil
}

func (m *Machine) load(state io.Reader) error {
	if err := m.monitor.open(); err != nil {
		return err
	}
	err := m.monitor.migrate("migrate-incoming", func(stream *net.UnixConn) error {
		_, err := io.Copy(stream, state)
		return errors.Join(err, stream.CloseWrite())
	})
	if err != nil {
		return err
	}
	return m.monitor.call("cont", "")
}
