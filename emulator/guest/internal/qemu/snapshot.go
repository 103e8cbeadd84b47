package qemu

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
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
	ours, theirs, err := socketPair()
	if err != nil {
		return err
	}
	defer ours.Close()
	if err := errors.Join(m.monitor.call("getfd", `"fdname": "stream"`, int(theirs.Fd())), theirs.Close()); err != nil {
		return err
	}
	if err := m.monitor.call("migrate", `"uri": "fd:stream"`); err != nil {
		return err
	}
	state, err := io.ReadAll(ours)
	if err := errors.Join(err, m.monitor.awaitMigration()); err != nil {
		return err
	}
	_, err = w.Write(dropZeroPages(state))
	return err
}

// Restore starts a machine from a file that begins with what Save wrote. QEMU
// reads the file itself, which on a busy host is much faster than being fed.
// The context bounds only the restore.
func Restore(ctx context.Context, c Config, state *os.File) (*Machine, error) {
	// A restore needs no kernel file, but it needs room for the ROM that -kernel
	// added: the first for a vmlinux, the second for a bzImage.
	m, err := start(context.WithoutCancel(ctx), c, []*os.File{state},
		"-incoming", "defer", "-option-rom", "pvh.bin", "-option-rom", "linuxboot_dma.bin")
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, restoreTimeout)
	defer cancel()
	stop := context.AfterFunc(ctx, m.Kill)
	err = m.load(c.stateURI())
	if !stop() {
		m.Close()
		return nil, errors.Join(errors.New("restoring the guest was cut short"), ctx.Err())
	}
	if err != nil {
		return nil, m.Explain(err)
	}
	return m, nil
}

// stateURI names the inherited file. QEMU has "file:" since 8.2, and deprecates "fd:" for files since 9.1.
func (b Binary) stateURI() string {
	var major int
	if _, err := fmt.Sscanf(b.Version, "%d.", &major); err == nil && major < 9 {
		return fmt.Sprintf("fd:%d", fdState)
	}
	return fmt.Sprintf("file:/proc/self/fd/%d", fdState)
}

func (m *Machine) load(uri string) error {
	if err := m.monitor.open(); err != nil {
		return err
	}
	if err := m.monitor.call("migrate-incoming", fmt.Sprintf(`"uri": %q`, uri)); err != nil {
		return err
	}
	if err := m.monitor.awaitMigration(); err != nil {
		return err
	}
	if err := throttle(m.theirMarks); err != nil {
		return err
	}
	return m.monitor.call("cont", "")
}
