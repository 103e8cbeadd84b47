package guest

import (
	"context"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/pceplab/pceplab/emulator/guest/internal/agent"
	"github.com/pceplab/pceplab/emulator/guest/internal/cache"
	"github.com/pceplab/pceplab/emulator/guest/internal/initramfs"
	"github.com/pceplab/pceplab/emulator/guest/internal/kernel"
	"github.com/pceplab/pceplab/emulator/guest/internal/progress"
	"github.com/pceplab/pceplab/emulator/guest/internal/qemu"
	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
	"github.com/pceplab/pceplab/units"
)

const (
	snapshotPrefix = "snapshot-"
	snapshotLife   = 7 * 24 * time.Hour // how long an unused snapshot is kept
	bootTimeout    = 5 * time.Minute
)

var kernelEntry = "kernel-" + kernel.Recipe()

var errUnfit = errors.New("the guest's kernel is unfit")

// ErrNoQEMU is wrapped, beside ErrUnavailable, when installing QEMU would help.
var ErrNoQEMU = qemu.ErrNotInstalled

// builder makes the snapshot that a set of options calls for, and starts guests from it.
type builder struct {
	Options
	config qemu.Config
	cache  cache.Dir
}

// newBuilder sizes the guest for a command that needs some memory.
func newBuilder(ctx context.Context, o Options, needed units.Size) (*builder, error) {
	binary, err := qemu.Find(ctx)
	if errors.Is(err, ErrNoQEMU) {
		return nil, fmt.Errorf("%w; run 'pceplab setup'", err)
	}
	if err != nil {
		return nil, err
	}
	dir, err := cache.Default()
	if err != nil {
		return nil, err
	}
	size, err := sizeGuest(o.Memory, needed)
	if err != nil {
		return nil, err
	}
	return &builder{Options: o, cache: dir, config: qemu.Config{
		Binary:      binary,
		Memory:      size,
		VirtualTime: o.Clock != Real,
		PortName:    agent.PortName,
		ShareTag:    agent.ShareTag,
		InitEnv:     []string{agent.Marker, "LD_LIBRARY_PATH=" + initramfs.LibraryDir},
	}}, nil
}

// Prepare fetches the guest's kernel and makes its snapshot, unless they are
// cached, and checks that the snapshot restores. Run does the same when it must.
func Prepare(ctx context.Context, o Options) error {
	m, err := startMachine(ctx, o, 0)
	if err == nil {
		m.Close()
	}
	return err
}

// startMachine returns a guest that is waiting for its command.
func startMachine(ctx context.Context, o Options, needed units.Size) (*qemu.Machine, error) {
	if o.Image != "" {
		// A mistyped name is bad input, and no fault of the machine.
		if _, err := os.Stat(o.Image); err != nil {
			return nil, fmt.Errorf("kernel image: %w", err)
		}
	}
	b, err := newBuilder(ctx, o, needed)
	var m *qemu.Machine
	if err == nil {
		m, err = b.restore(ctx)
		if err != nil && ctx.Err() == nil {
			m, err = b.rebuild(ctx)
		}
	}
	switch {
	case err == nil:
		return m, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	default:
		return nil, unavailable(err)
	}
}

// time is the kind of machine: the paced clock is virtual time, held back.
func (b *builder) time() Clock {
	if b.config.VirtualTime {
		return Virtual
	}
	return Real
}

// snapshotName depends on all that went into a snapshot but the program, which is only its init.
func (b *builder) snapshotName() (string, error) {
	stamp, err := b.kernelStamp()
	sum := sha256.Sum256(fmt.Appendln(nil, stamp, b.config.Fingerprint(), agent.Version()))
	return fmt.Sprintf("%s%s-%x", snapshotPrefix, b.time(), sum[:8]), err
}

func (b *builder) kernelStamp() (string, error) {
	if b.Image == "" {
		return b.cache.Stamp(kernelEntry)
	}
	info, err := os.Stat(b.Image)
	if err != nil {
		return "", err
	}
	path, err := filepath.Abs(b.Image)
	return fmt.Sprintln(path, info.Size(), info.ModTime().UnixNano()), err
}

func (b *builder) openSnapshot() (*cache.Entry, error) {
	name, err := b.snapshotName()
	if err != nil {
		return nil, err
	}
	return b.cache.Open(name)
}

func (b *builder) restore(ctx context.Context) (*qemu.Machine, error) {
	snapshot, err := b.openSnapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	return qemu.Restore(ctx, b.config, snapshot.File)
}

// rebuild replaces a snapshot that is missing or does not restore.
func (b *builder) rebuild(ctx context.Context) (*qemu.Machine, error) {
	meter := progress.New(b.Log)
	defer meter.Done()
	lock, err := b.cache.Lock(ctx, func() { meter.Step("waiting for another run to prepare the guest") })
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	if m, err := b.restore(ctx); err == nil || ctx.Err() != nil {
		return m, err // Another run made it meanwhile.
	}
	k, err := b.obtainKernel(ctx, meter)
	if err != nil {
		return nil, err
	}
	b.cache.Prune(snapshotPrefix+"*", time.Now().Add(-snapshotLife))
	meter.Step(fmt.Sprintf("booting Linux %s once, for %s time and %v", k.Release, b.time(), b.config.Memory))
	if err := b.makeSnapshot(ctx, k); err != nil {
		if errors.Is(err, errUnfit) && b.Image == "" {
			// It may be the host's own, taken when a download failed. The next run tries again.
			err = errors.Join(err, b.cache.Remove(kernelEntry))
		}
		return nil, err
	}
	return b.restore(ctx)
}

func (b *builder) obtainKernel(ctx context.Context, meter *progress.Meter) (*kernel.Kernel, error) {
	if b.Image != "" {
		return kernel.Load(b.Image)
	}
	if k, err := cachedKernel(b.cache); err == nil {
		return k, nil
	}
	k, err := kernel.Download(ctx, b.cache.Path("download"), meter.Step)
	if err != nil {
		var hostErr error
		k, hostErr = kernel.Running()
		if hostErr != nil || ctx.Err() != nil {
			return nil, fmt.Errorf("no kernel for the guest; name one in PCEPLAB_KERNEL_IMAGE\n%w", errors.Join(err, hostErr))
		}
		meter.Step("no kernel could be downloaded, so the guest boots the host's")
	}
	return k, b.cache.Put(kernelEntry, func(w io.Writer) error { return gob.NewEncoder(w).Encode(k) })
}

func cachedKernel(dir cache.Dir) (*kernel.Kernel, error) {
	entry, err := dir.Open(kernelEntry)
	if err != nil {
		return nil, err
	}
	defer entry.Close()
	var k kernel.Kernel
	return &k, gob.NewDecoder(entry).Decode(&k)
}

func (b *builder) makeSnapshot(ctx context.Context, k *kernel.Kernel) error {
	name, err := b.snapshotName()
	if err != nil {
		return err
	}
	files, err := initramfs.Self()
	if err != nil {
		return err
	}
	for i, module := range k.Modules {
		files = append(files, initramfs.File{Path: fmt.Sprintf("%s/%02d-%s.ko", agent.ModuleDir, i, module.Name), Data: module.Data})
	}
	ctx, cancel := context.WithTimeout(ctx, bootTimeout)
	defer cancel()
	m, err := qemu.Boot(ctx, b.config, k.Image, initramfs.Pack(files))
	if err != nil {
		return err
	}
	defer m.Close()
	switch f, err := wire.Read(m.Port); {
	case ctx.Err() != nil:
		return m.Explain(fmt.Errorf("the guest did not boot in %v; does the program call guest.Init first?", bootTimeout))
	case err != nil:
		return m.Explain(fmt.Errorf("%w: Linux %s did not boot", errUnfit, k.Release))
	case f.Kind != wire.Ready:
		return fmt.Errorf("%w: Linux %s %s", errUnfit, k.Release, f.Data)
	}
	if err := b.cache.Put(name, m.Save); err != nil {
		return m.Explain(fmt.Errorf("save the guest: %w", err))
	}
	return nil
}
