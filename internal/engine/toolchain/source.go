package toolchain

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// sourceRoots are the parts of Tandem that cells are built against.
var sourceRoots = []string{"go.mod", "go.sum", "pkg", "internal/engine/live", "internal/engine/wire", "internal/engine/worker"}

// sourceTree is a part of Tandem's source in the cache, under a name that its content decides.
type sourceTree struct {
	dir           string
	namesAndTexts []string
}

func extract(source fs.FS, roots []string) (*sourceTree, error) {
	t := new(sourceTree)
	for _, root := range roots {
		err := fs.WalkDir(source, root, func(name string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.IsDir() && entry.Name() == "testdata":
				return fs.SkipDir
			case entry.IsDir(), strings.HasSuffix(name, "_test.go"):
				return nil
			}
			text, err := fs.ReadFile(source, name)
			t.namesAndTexts = append(t.namesAndTexts, name, string(text))
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("reading Tandem's own source: %w", err)
		}
	}
	var err error
	if t.dir, _, err = cached("source", t.namesAndTexts...); err != nil {
		return nil, err
	}
	return t, t.restore()
}

// restore writes the files, unless they are there.
func (t *sourceTree) restore() error {
	if markUsed(t.dir) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(t.dir), 0o777); err != nil {
		return err
	}
	temp, err := os.MkdirTemp(filepath.Dir(t.dir), "new")
	if err != nil {
		return err
	}
	defer os.RemoveAll(temp)
	whole := filepath.Join(temp, "source") // which, unlike temp, gets its permissions from the umask
	for i := 0; i < len(t.namesAndTexts); i += 2 {
		if err := writeFile(filepath.Join(whole, filepath.FromSlash(t.namesAndTexts[i])), t.namesAndTexts[i+1]); err != nil {
			return err
		}
	}
	if err := os.Rename(whole, t.dir); err != nil && !present(t.dir) { // else another process was first
		return err
	}
	return nil
}

func writeFile(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o666)
}
