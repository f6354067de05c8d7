package toolchain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"
)

// From Go 1.28, go list -export names a package's types and no longer its archive.
// So the archives are learnt from the list that go build hands the linker, for a
// probe: an empty program that imports the packages.

// findArchives sets the Archive of the packages that were listed for the wanted ones.
func (b *Builder) findArchives(ctx context.Context, wanted []string, all []*listed) error {
	var imports []string
	for _, p := range all {
		switch {
		case !slices.Contains(wanted, p.ImportPath):
		case p.privateToGo():
			return fmt.Errorf("cannot import %s: it is internal to the standard library", p.ImportPath)
		case p.Name == "main":
			return fmt.Errorf("cannot import %s: it is a program, not a package", p.ImportPath)
		default:
			imports = append(imports, p.ImportPath)
		}
	}
	// What a probe has just compiled, it names in a temporary folder. The next one finds that in the cache.
	for range 2 {
		archives, err := b.probe(ctx, imports)
		if err != nil {
			return err
		}
		complete := true
		for _, p := range all {
			p.Archive = archives[p.ImportPath]
			complete = complete && (p.ImportPath == "unsafe" || present(p.Archive))
		}
		if complete {
			return nil
		}
	}
	return b.workspace.Suspect(fmt.Errorf("go build has not kept the archives of %s in its cache", strings.Join(imports, ", ")))
}

func (p *Package) privateToGo() bool {
	_, internal := internalParent(p.ImportPath)
	return p.Module == nil && (internal || within(p.ImportPath, "vendor"))
}

// internalParent returns the path below which an internal package may be imported.
func internalParent(path string) (parent string, internal bool) {
	i := strings.LastIndex("/"+path+"/", "/internal/")
	return path[:max(i-1, 0)], i >= 0
}

// probe compiles the packages, and returns the archives of all that they need, by import path.
func (b *Builder) probe(ctx context.Context, imports []string) (map[string]string, error) {
	dir, err := os.MkdirTemp(b.dir, "probe")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if err := b.workspace.writeProbe(dir, imports); err != nil {
		return nil, err
	}
	// -work keeps the list. -V ends the linker at once, so go build fails for lack of a program.
	cmd := b.goCommand(ctx, "build", "-work", "-ldflags=-V", "-o", filepath.Join(dir, "out"), probePath)
	cmd.Env = append(cmd.Env, "GOWORK="+filepath.Join(dir, "go.work"), "GOTMPDIR="+filepath.Join(dir, "work"))
	_, fault := output(ctx, cmd)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	text, err := linkerList(filepath.Join(dir, "work"))
	if err != nil {
		return nil, b.workspace.Suspect(fmt.Errorf("go build: %w", cmp.Or(fault, err)))
	}
	archives := map[string]string{}
	for line := range strings.Lines(text) {
		if entry, ok := strings.CutPrefix(strings.TrimSpace(line), "packagefile "); ok {
			path, archive, _ := strings.Cut(entry, "=")
			archives[path] = archive
		}
	}
	return archives, nil
}

func linkerList(dir string) (string, error) {
	work := os.DirFS(dir)
	names, _ := fs.Glob(work, "*/*/importcfg.link")
	if len(names) != 1 {
		return "", errors.New("it left no list of archives for the linker")
	}
	text, err := fs.ReadFile(work, names[0])
	return string(text), err
}

const probePath = "tandem.invalid/probe"

// writeProbe writes the probe, and a copy of the workspace that has it. The probe reaches
// an internal package through a bridge: a module whose path allows that import.
func (w *Workspace) writeProbe(dir string, imports []string) error {
	importsOf := map[string]string{probePath: ""}
	for _, path := range imports {
		for importer := ""; importer != probePath; path = importer {
			importer = probePath
			if parent, internal := internalParent(path); internal && parent != "" {
				importer = parent + "/tandem_bridge"
			}
			importsOf[importer] += "import _ " + strconv.Quote(path) + "\n"
		}
	}
	work, err := modfile.ParseWork("go.work", []byte(w.files["go.work"]), nil)
	if err != nil {
		return err
	}
	err = work.DropUse(".")
	work.AddNewUse(w.temp.Path, "")
	for path, lines := range importsOf {
		text := "package bridge\n" + lines
		if path == probePath {
			text = "package main\n" + lines + "func main() {}\n"
		}
		folder := filepath.Join(dir, digest(path))
		work.AddNewUse(folder, "")
		err = errors.Join(err, writeFile(filepath.Join(folder, "go.mod"), w.goMod(path)), writeFile(filepath.Join(folder, "probe.go"), text))
	}
	work.Cleanup()
	sums, _ := os.ReadFile(filepath.Join(w.temp.Path, "go.work.sum"))
	return errors.Join(err, os.Mkdir(filepath.Join(dir, "work"), 0o700),
		writeFile(filepath.Join(dir, "go.work"), string(modfile.Format(work.Syntax))), writeFile(filepath.Join(dir, "go.work.sum"), string(sums)))
}
