// Package guest runs the calling program in a small QEMU guest, for machines
// whose own kernel cannot run a lab and for users who are not root.
//
// A program calls [Init] first, asks [Needed], and then either goes on or
// hands itself to [Run]. A test binary does all three by calling [Main].
package guest

import (
	"encoding"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/pceplab/pceplab/internal/enum"
	"github.com/pceplab/pceplab/units"
)

// ErrUnavailable is wrapped by errors that say that this machine cannot run a lab.
var ErrUnavailable = errors.New("this machine cannot run a lab")

func unavailable(err error) error { return fmt.Errorf("%w: %w", ErrUnavailable, err) }

// Kernel says whose kernel carries a lab's packets.
type Kernel uint8

// The choices of kernel.
const (
	Auto  Kernel = iota // the host's if it is fit, otherwise the guest's
	Host                // the host's, or an error
	Guest               // the guest's
)

var kernelNames = enum.Names[Kernel]{Auto: "auto", Host: "host", Guest: "guest"}

func (k Kernel) String() string { return kernelNames.String(k) }

// MarshalText writes the name.
func (k Kernel) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText reads one of Choices.
func (k *Kernel) UnmarshalText(text []byte) error { return kernelNames.Parse(k, text) }

// Choices lists the names that flags accept.
func (Kernel) Choices() []string { return kernelNames.Choices() }

// Clock says how time passes in the guest. The host's kernel has only real time.
type Clock uint8

// The clocks.
const (
	Virtual Clock = iota // counts instructions and jumps over idle time
	Real                 // follows the host's clock, so a busy host disturbs it
	Paced                // is Virtual, but never runs ahead of the host's clock; for interactive use
)

var clockNames = enum.Names[Clock]{Virtual: "virtual", Real: "real", Paced: "paced"}

func (c Clock) String() string { return clockNames.String(c) }

// MarshalText writes the name.
func (c Clock) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads one of Choices.
func (c *Clock) UnmarshalText(text []byte) error { return clockNames.Parse(c, text) }

// Choices lists the names that flags accept.
func (Clock) Choices() []string { return clockNames.Choices() }

// Options choose a kernel and a clock. The zero value uses the host's kernel
// where it can, and otherwise a distribution kernel in virtual time.
type Options struct {
	Kernel Kernel
	Clock  Clock
	// Image is the user's own kernel image for the guest. Its modules are built
	// in, or found beside it or in /lib/modules. Naming one turns Auto into Guest.
	Image string
	// Memory is the guest's. Zero chooses 3 GiB, or more for a Command that needs it, and
	// no more than the host has available. A size that the host has no room for is an error.
	Memory units.Size
	// Log receives progress while the guest is first prepared. Nil discards it.
	Log io.Writer
}

// OptionsFromEnv reads PCEPLAB_KERNEL, PCEPLAB_CLOCK, PCEPLAB_KERNEL_IMAGE and
// PCEPLAB_MEMORY. Progress goes to standard error.
func OptionsFromEnv() (Options, error) {
	o := Options{Image: os.Getenv("PCEPLAB_KERNEL_IMAGE"), Log: os.Stderr}
	err := errors.Join(fromEnv("PCEPLAB_KERNEL", &o.Kernel), fromEnv("PCEPLAB_CLOCK", &o.Clock), fromEnv("PCEPLAB_MEMORY", &o.Memory))
	return o, err
}

func fromEnv(name string, v encoding.TextUnmarshaler) error {
	text := os.Getenv(name)
	if text == "" {
		return nil
	}
	if err := v.UnmarshalText([]byte(text)); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}
