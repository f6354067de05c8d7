package toolchain

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/tandem-notebook/tandem/internal/engine/tempdir"
)

// Workspace is a go.work that joins Tandem's source, the user's enclosing
// modules, and a module of its own for what %get adds. The user's files are
// never changed.
type Workspace struct {
	*Go
	// OnWait, if set, hears of a step that may take long, and returns what to call at its end.
	OnWait func(task string) (done func())
	// Gentle has libraries compiled at the lowest priority.
	Gentle bool

	temp     *tempdir.Dir
	source   *sourceTree
	compiler string // the state of its file

	userDir   string            // where enclosing modules are looked for
	enclosers []string          // the files go.mod and go.work in and above it
	gotten    map[string]string // the versions that %get chose, by module
	downloads map[string]string // the folders of modules that vendor/ is compared with
	graphs    map[string]string // what go mod graph said of the user's go.work, by its files

	files map[string]string // what the folder holds, by name
	pins  map[string]pin    // by module
	key   []string          // all that decides which code an import path means

	reported []string // the key at the last Refresh
}

// Open makes a workspace in a new temporary folder, for cells that run in dir.
func (g *Go) Open(ctx context.Context, source fs.FS, dir string) (w *Workspace, err error) {
	if err := g.VersionFault(); err != nil {
		return nil, err
	}
	for _, flag := range []string{g.flag("-modfile="), g.flag("-overlay=")} {
		if flag != "" {
			return nil, fmt.Errorf("GOFLAGS has %s, which cannot apply to cells; take it out", flag)
		}
	}
	w = &Workspace{Go: g, userDir: dir, enclosers: enclosers(dir), gotten: map[string]string{}, downloads: map[string]string{}}
	w.graphs = map[string]string{}
	w.compiler = stamp(filepath.Join(g.GOTOOLDIR, "compile"))
	w.files = map[string]string{"go.mod": w.goMod("tandem.invalid/cells")}
	if w.source, err = extract(source, sourceRoots); err != nil {
		return nil, err
	}
	if w.temp, err = tempdir.New(g.GOTMPDIR); err != nil {
		return nil, err
	}
	if err = w.temp.ExecFault(); err == nil {
		_, err = w.Refresh(ctx)
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// TempDir is the folder of the workspace and its builders. Its name stays, even if it has to be made again.
func (w *Workspace) TempDir() string { return w.temp.Path }

// Close removes the workspace's folder.
func (w *Workspace) Close() { w.temp.Remove() }

func (w *Workspace) goMod(path string) string {
	return "module " + modfile.AutoQuote(path) + "\n\ngo " + w.Version()[len("go"):] + "\n"
}

// restore writes whichever of the workspace's files are not there.
func (w *Workspace) restore() (lost bool, err error) {
	if stamp(filepath.Join(w.GOTOOLDIR, "compile")) != w.compiler {
		if text, _ := os.ReadFile(filepath.Join(w.GOROOT, "VERSION")); releaseIn(string(text)) != w.Version() {
			return false, fmt.Errorf("%s in %s has been replaced or removed, and cells cannot mix two; restart the kernel", w.Version(), w.GOROOT)
		}
	}
	if err := errors.Join(w.temp.Restore(), w.source.restore()); err != nil {
		return false, err
	}
	for name, text := range w.files {
		if path := filepath.Join(w.temp.Path, name); !markUsed(path) {
			lost, err = true, errors.Join(err, writeFile(path, text))
		}
	}
	return lost, err
}

// store sets one of the workspace's files.
func (w *Workspace) store(name, text string) error {
	if w.files[name] == text {
		return nil
	}
	w.files[name] = text
	return writeFile(filepath.Join(w.temp.Path, name), text)
}

// Refresh reads the enclosing go.mod or go.work again, and reports whether the workspace has changed since the last call.
func (w *Workspace) Refresh(ctx context.Context) (changed bool, err error) {
	if err := w.update(ctx); err != nil {
		return false, err
	}
	changed, w.reported = !slices.Equal(w.reported, w.key), w.key
	return changed, nil
}

func (w *Workspace) update(ctx context.Context) error {
	if _, err := w.restore(); err != nil {
		return err
	}
	user, err := w.readEnclosing(ctx)
	if err != nil {
		return err
	}
	if user.selected, err = w.selection(ctx, user); err != nil {
		return err
	}
	pins := user.pins()
	overlay, err := w.pinVendored(ctx, user, pins)
	if err != nil {
		return err
	}
	for path, version := range w.gotten {
		if !pins[path].replaced {
			pins[path] = pinAt(path, version, "%get")
		}
	}
	work, err := w.goWork(user, pins, ".", w.source.dir)
	if err != nil {
		return err
	}
	for name, text := range overlay {
		err = errors.Join(err, w.store(name, text))
	}
	w.pins, w.key = pins, slices.Concat([]string{w.settings, work, w.files["go.mod"]}, user.texts)
	return errors.Join(err, w.store("go.work", work))
}

// goWork returns the text of a go.work for the user's modules, and those in more folders.
func (w *Workspace) goWork(user *enclosing, pins map[string]pin, more ...string) (string, error) {
	work := &modfile.WorkFile{Syntax: &modfile.FileSyntax{}}
	err := work.AddGoStmt(w.Version()[len("go"):])
	for _, dir := range more {
		work.AddNewUse(dir, "")
	}
	for _, r := range user.workReplace {
		if r.Old.Path != Module {
			err = errors.Join(err, work.AddReplace(r.Old.Path, r.Old.Version, r.New.Path, r.New.Version))
		}
	}
	for _, mod := range user.modules {
		work.AddNewUse(filepath.Dir(mod.Syntax.Name), "")
		for _, required := range mod.Require {
			if required.Mod.Path == Module { // or go would look for that version
				err = errors.Join(err, work.AddReplace(Module, required.Mod.Version, w.source.dir, ""))
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(pins)) {
		if pin := pins[path]; !pin.leftToGo {
			err = errors.Join(err, work.AddReplace(path, "", pin.chosen.Path, pin.chosen.Version))
		}
	}
	work.Cleanup()
	return string(modfile.Format(work.Syntax)), err
}

func within(path, parent string) bool { return path == parent || strings.HasPrefix(path, parent+"/") }
