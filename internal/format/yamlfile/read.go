package yamlfile

import (
	"os"
	"regexp"
	"sync"

	"github.com/pceplab/pceplab/internal/format/textfile"
)

// Files holds the text of files, by the paths that Read was given.
type Files map[string][]byte

// memory holds the Files of the Remember that is under way, or nil.
var memory struct {
	sync.Mutex
	files Files
}

// Remember calls load. Meanwhile Read and Exists look in files first, and Read adds to them
// what it finds elsewhere. So another process can repeat load without the files themselves,
// which may be pipes. Only one call may be under way in a process.
func Remember(files Files, load func() error) error {
	use := func(files Files) {
		memory.Lock()
		defer memory.Unlock()
		memory.files = files
	}
	use(files)
	defer use(nil)
	return load()
}

func recall(path string) (text []byte, known bool) {
	memory.Lock()
	defer memory.Unlock()
	text, known = memory.files[path]
	return text, known
}

func remember(path string, text []byte) {
	memory.Lock()
	defer memory.Unlock()
	if memory.files != nil {
		memory.files[path] = text
	}
}

// Read parses the file at path.
func Read(path string) (_ Node, err error) {
	text, known := recall(path)
	if !known {
		if text, err = textfile.Read(path, MaxSize); err != nil {
			return Node{}, err
		}
		remember(path, text)
	}
	return parseText(nameOf(path), text)
}

var descriptor = regexp.MustCompile(`^/(?:dev/(stdin)|(?:dev|proc/self)/(fd)/(\d+))$`)

// nameOf returns what a file is called in errors. Standard input and a shell's <(…) lie in no folder,
// so their names have none, and the paths that they hold start from the working directory.
func nameOf(path string) string { return descriptor.ReplaceAllString(path, "$1$2$3") }

// Exists reports whether there is something to Read at path, such as a file or a
// pipe. Where an argument may be a path or a shipped name, that is what decides.
func Exists(path string) bool {
	if _, known := recall(path); known {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}
