package results

import (
	"io"
	"slices"
	"sync"
)

// Set is the files that a lab keeps open. It is safe for concurrent use.
//
// Its writers never fail, so that a full disk cannot stop a capture and thereby get a speaker
// blamed. The first error is told to the set's owner instead, and nothing is written after it.
type Set struct {
	create Creator
	dir    string
	failed func(error)

	mu    sync.Mutex
	files []io.Closer
	err   error
}

// NewSet returns an empty set of files in dir. failed is told a *WriteError at most once, and must not call the set.
func NewSet(create Creator, dir string, failed func(error)) *Set {
	return &Set{create: create, dir: dir, failed: failed}
}

// Open creates a file, which lasts until Close.
func (s *Set) Open(f File) (io.Writer, error) {
	file, err := f.Create(s.create, s.dir)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.files = append(s.files, file)
	return member{s, file}, nil
}

// Close closes the files, the first one last, and returns the first error that any has had.
// It must not be called at the same time as Open.
func (s *Set) Close() error {
	for _, file := range slices.Backward(s.files) {
		s.note(file.Close())
	}
	return s.firstError()
}

func (s *Set) firstError() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err
}

// note keeps err if it is the first error.
func (s *Set) note(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil && s.err == nil {
		s.err = &WriteError{err}
		s.failed(s.err)
	}
}

type member struct {
	set  *Set
	file io.Writer
}

func (m member) Write(b []byte) (int, error) {
	if m.set.firstError() == nil {
		_, err := m.file.Write(b)
		m.set.note(err)
	}
	return len(b), nil
}
