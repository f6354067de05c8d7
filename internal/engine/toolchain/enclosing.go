package toolchain

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
)

// enclosing is the user's module, or the modules of the user's go.work.
type enclosing struct {
	root        string // the folder of go.work or go.mod
	isWorkspace bool
	modules     []*modfile.File
	workReplace []*modfile.Replace
	selected    map[string]string // the versions that go takes in a go.work, by module
	texts       []string          // of all that was read
}

// enclosers lists the files that could be the go.mod or go.work of dir.
func enclosers(dir string) (paths []string) {
	for previous := ""; dir != previous; previous, dir = dir, filepath.Dir(dir) {
		for _, name := range []string{"go.mod", "go.work"} {
			if path := filepath.Join(dir, name); present(path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// readEnclosing reads the user's files. The folders that they name are made absolute.
func (w *Workspace) readEnclosing(ctx context.Context) (*enclosing, error) {
	if now := enclosers(w.userDir); !slices.Equal(now, w.enclosers) && present(w.userDir) { // as after !go mod init
		out, err := output(ctx, w.goCommand(ctx, w.userDir, w.GOTMPDIR, "env", "-json", "GOMOD", "GOWORK"))
		if err == nil {
			err = json.Unmarshal(out, w.Go)
		}
		if err != nil {
			return nil, fmt.Errorf("go env: %w", err)
		}
		w.enclosers = now
	}
	e := new(enclosing)
	switch {
	case w.GOWORK != "" && w.GOWORK != "off":
		return e, e.readWork(w.GOWORK)
	case w.GOMOD != "" && w.GOMOD != os.DevNull:
		e.root = filepath.Dir(w.GOMOD)
		return e, e.readModule(e.root)
	}
	return e, nil
}

func (e *enclosing) readWork(path string) error {
	e.root, e.isWorkspace = filepath.Dir(path), true
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	work, err := modfile.ParseWork(path, text, nil)
	if err != nil {
		return err
	}
	e.workReplace = anchored(e.root, work.Replace)
	for _, use := range work.Use {
		if err := e.readModule(absolute(e.root, use.Path)); err != nil {
			return err
		}
	}
	return nil
}

func (e *enclosing) readModule(dir string) error {
	path := filepath.Join(dir, "go.mod")
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if modfile.ModulePath(text) == Module {
		return nil // a checkout of Tandem: its cells use the command's own copy
	}
	mod, err := modfile.Parse(path, text, nil)
	if err != nil {
		return err
	}
	if mod.Module == nil {
		return fmt.Errorf("%s: it has no module line; add one, as in: module example.com/study", path)
	}
	mod.Replace = anchored(dir, mod.Replace)
	e.modules, e.texts = append(e.modules, mod), append(e.texts, string(text))
	return nil
}

func anchored(dir string, replacements []*modfile.Replace) []*modfile.Replace {
	for _, r := range replacements {
		if r.New.Version == "" {
			r.New.Path = absolute(dir, r.New.Path)
		}
	}
	return replacements
}

func absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
