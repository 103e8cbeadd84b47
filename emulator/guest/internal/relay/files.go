package relay

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"

	"github.com/pceplab/pceplab/emulator/guest/internal/owner"
	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
	"github.com/pceplab/pceplab/internal/output/results"
)

// files are the result files that the guest has open.
type files struct {
	writable []string
	claimed  bool // the caller holds the folders of the guest's labs
	// failed says that a result is lost. Nothing is written after that, least of all a verdict.
	failed bool
	open   map[uint32]file
}

// file is an open result.
type file struct {
	io.WriteCloser
	claim *results.Claim // on its folder, or nil
}

// handle carries out a Create, a Write or a Close.
func (fs *files) handle(f wire.Frame) (err error) {
	switch open, isOpen := fs.open[f.ID]; {
	case fs.failed:
	case f.Kind == wire.Create:
		err = fs.create(f.ID, string(f.Data))
	case f.Kind == wire.Write && isOpen:
		_, err = open.Write(f.Data)
	case f.Kind == wire.Close && isOpen:
		err = fs.close(f.ID)
	}
	fs.failed = fs.failed || err != nil
	return results.AsWriteError(err)
}

// create also claims the folder of a lab, for as long as its events are open. A lock
// that the guest took would be its own kernel's, and no other run would see it.
func (fs *files) create(id uint32, path string) (err error) {
	if err := wire.CheckWritable(fs.writable, path); err != nil {
		return fmt.Errorf("create %s: %w", path, err)
	}
	var f file
	if filepath.Base(path) == results.Events.Name && !fs.claimed {
		if f.claim, err = results.Take(createOnHost, filepath.Dir(path)); err != nil {
			return err
		}
	}
	if f.WriteCloser, err = createOnHost(path); err != nil {
		f.claim.Release()
		return err
	}
	if fs.open == nil {
		fs.open = map[uint32]file{}
	}
	fs.open[id] = f
	return nil
}

func createOnHost(path string) (io.WriteCloser, error) { return owner.Caller().Create(path) }

func (fs *files) close(id uint32) error {
	f := fs.open[id]
	delete(fs.open, id)
	defer f.claim.Release()
	return f.Close()
}

func (fs *files) closeAll() (err error) {
	for id := range fs.open {
		err = cmp.Or(err, fs.close(id))
	}
	return results.AsWriteError(err)
}
