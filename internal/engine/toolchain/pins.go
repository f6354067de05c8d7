package toolchain

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// pin is the code that the user has asked for, for one module. A workspace takes the highest version
// that any of its modules requires, Tandem included, so each pin becomes a replace line in go.work.
type pin struct {
	version string         // as required
	chosen  module.Version // what stands for it: itself, another module, or a folder
	by      string         // who asks, for messages

	replaced bool // the user's own code stands for it, so %get cannot choose
	leftToGo bool // it needs no replace line
	vendored bool
}

func pinAt(path, version, by string) pin {
	return pin{version: version, chosen: module.Version{Path: path, Version: version}, by: by}
}

// pins returns what the user's files ask for, by module.
func (e *enclosing) pins() map[string]pin {
	pins := map[string]pin{}
	for _, mod := range e.modules {
		for _, r := range mod.Require {
			if r.Mod.Path != Module && semver.Compare(r.Mod.Version, pins[r.Mod.Path].version) > 0 {
				pins[r.Mod.Path] = pinAt(r.Mod.Path, r.Mod.Version, mod.Syntax.Name)
			}
		}
	}
	for path, version := range e.selected {
		if pin, ok := pins[path]; ok && semver.Compare(version, pin.version) > 0 {
			pins[path] = pinAt(path, version, filepath.Join(e.root, "go.work"))
		}
	}
	// The later of these wins: go.work over go.mod, and in each, a line for one version over a line for all.
	replace := func(lines []*modfile.Replace, by string) {
		for _, forAll := range []bool{true, false} {
			for _, r := range lines {
				version := pins[r.Old.Path].version
				if (r.Old.Version == "") == forAll && (forAll || r.Old.Version == version) && r.Old.Path != Module {
					pins[r.Old.Path] = pin{version: version, chosen: r.New, by: by, replaced: true, leftToGo: forAll}
				}
			}
		}
	}
	for _, mod := range e.modules {
		replace(mod.Replace, mod.Syntax.Name)
	}
	replace(e.workReplace, filepath.Join(e.root, "go.work"))
	for _, mod := range e.modules {
		dir := module.Version{Path: filepath.Dir(mod.Syntax.Name)}
		pins[mod.Module.Mod.Path] = pin{chosen: dir, by: mod.Syntax.Name, replaced: true, leftToGo: true}
	}
	return pins
}

// selection returns the versions that go would take in the user's go.work. Unlike a single go.mod,
// its files need not say them: what one module depends on can raise what another requires.
func (w *Workspace) selection(ctx context.Context, user *enclosing) (map[string]string, error) {
	if len(user.modules) < 2 {
		return nil, nil
	}
	selected := map[string]string{}
	if modules, inUse, err := w.vendored(user); inUse || err != nil {
		for _, m := range modules {
			selected[m.path] = m.version
		}
		return selected, err
	}
	work, err := w.goWork(user, nil)
	if err != nil {
		return nil, err
	}
	key := digest(append([]string{work}, user.texts...)...)
	if _, known := w.graphs[key]; !known {
		dir := filepath.Join(w.temp.Path, "_theirs") // a copy, since go writes go.work.sum beside it
		if err := writeFile(filepath.Join(dir, "go.work"), work); err != nil {
			return nil, err
		}
		cmd := w.goCommand(ctx, dir, dir, "mod", "graph")
		cmd.Env = append(cmd.Env, "GOWORK="+filepath.Join(dir, "go.work"))
		graph, err := output(ctx, cmd)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", w.GOWORK, err)
		}
		w.graphs[key] = string(graph)
	}
	for node := range strings.FieldsSeq(w.graphs[key]) {
		if path, version, _ := strings.Cut(node, "@"); semver.Compare(version, selected[path]) > 0 {
			selected[path] = version
		}
	}
	return selected, nil
}

// pinOf returns the pin of the module that a package would be in.
func (w *Workspace) pinOf(importPath string) (pin, bool) {
	for path := importPath; ; {
		if p, ok := w.pins[path]; ok {
			return p, true
		}
		i := strings.LastIndexByte(path, '/')
		if i < 0 {
			return pin{}, false
		}
		path = path[:i]
	}
}

// heldBack has a line for each module of the packages that a pin keeps below the version that other modules require.
func (w *Workspace) heldBack(packages []*listed) string {
	var lines []string
	for _, p := range packages {
		if m := p.Module; m != nil {
			if pin := w.pins[m.Path]; pin.version != "" && semver.Compare(pin.version, m.Version) < 0 {
				lines = append(lines, fmt.Sprintf("\n%s asks for %s@%s, but Tandem or another module needs %s; ask for that version",
					pin.by, m.Path, pin.version, m.Version))
			}
		}
	}
	slices.Sort(lines)
	return strings.Join(slices.Compact(lines), "")
}

// Outdated lists the modules of the packages, and of all that they import, that the user now asks other code for.
func (b *Builder) Outdated(paths ...string) (inUse []string) {
	for _, p := range b.Closure(paths...) {
		m := p.Module
		if m == nil || m.Version == "" {
			continue
		}
		pin, pinned := b.workspace.pins[m.Path]
		switch loaded := m.Chosen(); {
		case !pinned, loaded == pin.chosen:
		case !modfile.IsDirectoryPath(loaded.Path):
			inUse = append(inUse, loaded.String())
		case !strings.HasPrefix(p.Dir+string(filepath.Separator), pin.chosen.Path+string(filepath.Separator)):
			inUse = append(inUse, m.Path+" from "+loaded.Path)
		}
	}
	slices.Sort(inUse)
	return slices.Compact(inUse)
}
