package guest

import (
	"context"
	"fmt"

	"github.com/pceplab/pceplab/emulator/guest/internal/kernel"
)

// Status says how far the guest is prepared.
type Status struct {
	QEMU     string // its version
	Cache    string // the directory
	Release  string // the kernel's, or "" if it has yet to be fetched
	Snapshot bool   // whether a run would start warm
}

// Inspect looks at QEMU and the cache, and prepares nothing. An error means
// that the guest cannot run with these options.
func Inspect(ctx context.Context, o Options) (Status, error) {
	b, err := newBuilder(ctx, o, 0)
	if err != nil {
		return Status{}, err
	}
	s := Status{QEMU: b.config.Version, Cache: string(b.cache)}
	if o.Image != "" {
		k, err := kernel.Load(o.Image)
		if err != nil {
			return s, fmt.Errorf("kernel image: %w", err)
		}
		s.Release = k.Release
	} else if k, err := cachedKernel(b.cache); err == nil {
		s.Release = k.Release
	} else if !kernel.CanDownload() {
		if _, err := kernel.Running(); err != nil {
			return s, fmt.Errorf("there is no apt-get to download a kernel with, and %w; name one in PCEPLAB_KERNEL_IMAGE", err)
		}
	}
	if snapshot, err := b.openSnapshot(); err == nil {
		defer snapshot.Close()
		s.Snapshot = true
	}
	return s, nil
}
