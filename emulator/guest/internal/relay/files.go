package relay

import (
	"errors"
	"fmt"
	"os"

	"github.com/pceplab/pceplab/emulator/guest/internal/owner"
	"github.com/pceplab/pceplab/emulator/guest/internal/wire"
)

// files are the result files that the guest has open. Frames for a file that
// could not be created are dropped; that error has been reported.
type files struct {
	writable []string
	open     map[uint32]*os.File
}

func (fs *files) create(id uint32, path string) error {
	if err := wire.CheckWritable(fs.writable, path); err != nil {
		return fmt.Errorf("create %s: %w", path, err)
	}
	f, err := owner.Caller().Create(path)
	if err != nil {
		return err
	}
	if fs.open == nil {
		fs.open = map[uint32]*os.File{}
	}
	fs.open[id] = f
	return nil
}

func (fs *files) write(id uint32, data []byte) error {
	f := fs.open[id]
	if f == nil {
		return nil
	}
	_, err := f.Write(data)
	return err
}

func (fs *files) close(id uint32) error {
	f := fs.open[id]
	if f == nil {
		return nil
	}
	delete(fs.open, id)
	return f.Close()
}

func (fs *files) closeAll() error {
	var err error
	for id := range fs.open {
		err = errors.Join(err, fs.close(id))
	}
	return err
}
