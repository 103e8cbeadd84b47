package yamlfile

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

func TestAPipeThatWasRememberedCanBeReadAgain(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(writer, "text")
	_ = writer.Close()
	path, files := fmt.Sprint("/dev/fd/", reader.Fd()), Files{}
	load := func() error {
		root, err := Read(path)
		if err != nil || !Exists(path) || root.Text() != "text" || filepath.Dir(root.File()) != "." {
			return fmt.Errorf("got %q from %s, %w", root.Text(), root.File(), err)
		}
		return nil
	}
	if err := Remember(files, load); err != nil {
		t.Fatal(err)
	}
	_ = reader.Close()
	if err := Remember(files, load); err != nil {
		t.Error(err)
	}
	if load() == nil {
		t.Error("the text is still served after Remember")
	}
}
