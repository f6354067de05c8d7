package toolchain

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/thin"
	"github.com/tandem-notebook/tandem/pkg/files"
)

// ThinFault says why this toolchain gets no thin plugins, or is nil.
func (g *Go) ThinFault() error {
	for line := range strings.Lines(g.settings) {
		if name, value, _ := strings.Cut(strings.TrimSpace(line), "="); name == "GOEXPERIMENT" && value != "" || name == "GOFIPS140" && value != "off" {
			return fmt.Errorf("thin plugins are not tested with %s=%s", name, value)
		}
	}
	return thin.Unsupported(g.GOHOSTOS, g.GOHOSTARCH, g.Version())
}

// TestThin runs a test of thin plugins in a worker, unless it has passed before with this toolchain.
func (g *Go) TestThin(worker string, test func() error) error {
	path, passed, err := cached("thin", thin.Version(), g.settings, worker)
	if passed || err != nil {
		return err
	}
	if err := test(); err != nil {
		return err
	}
	_ = files.Write(path, nil) // or it is run again
	return nil
}

// thinLinker gives package thin a builder's files.
type thinLinker struct {
	builder *Builder
	linker  *thin.Linker
	added   map[string]string // the identity of each package that it knows
	unmap   []func()
}

func newThinLinker(b *Builder) *thinLinker {
	l := &thinLinker{builder: b}
	l.close()
	return l
}

// close forgets all libraries.
func (l *thinLinker) close() {
	for _, unmap := range l.unmap {
		unmap()
	}
	l.added, l.unmap = map[string]string{}, nil
	l.linker = thin.NewLinker(func(ctx context.Context, args ...string) error {
		return l.builder.runTool(ctx, "link", args)
	})
}

// open returns a package's archive. A library's is mapped, since little of it is read.
func (l *thinLinker) open(p *Package) (archive thin.Package, unmap func(), err error) {
	archive.Path, unmap = p.ImportPath, func() {}
	if held := l.builder.held[p.Archive]; held != nil {
		archive.Archive, unmap, err = mapFile(held.file)
	} else {
		archive.Archive, err = os.ReadFile(p.Archive)
	}
	return archive, unmap, err
}

// openAll calls use with the archives of some packages.
func (l *thinLinker) openAll(packages []*Package, use func([]thin.Package) error) error {
	var archives []thin.Package
	for _, p := range packages {
		archive, unmap, err := l.open(p)
		if err != nil {
			return err
		}
		defer unmap()
		archives = append(archives, archive)
	}
	return use(archives)
}

// keepWhole changes a main package's archive so that its plugin has all of some others.
func (l *thinLinker) keepWhole(main *Package, packages []*Package) error {
	return l.openAll(append([]*Package{main}, packages...), func(archives []thin.Package) error {
		changed, err := thin.KeepWhole(archives[0], archives[1:])
		if err != nil {
			return err
		}
		return os.WriteFile(main.Archive, changed, 0o600)
	})
}

func (l *thinLinker) link(ctx context.Context, own, libraries []*Package) (plugin []byte, err error) {
	if slices.ContainsFunc(libraries, func(p *Package) bool { return l.added[p.ImportPath] != "" && l.added[p.ImportPath] != p.identity() }) {
		l.close() // a new worker has another version
	}
	for _, p := range libraries {
		if l.added[p.ImportPath] != "" {
			continue
		}
		archive, unmap, err := l.open(p)
		if err == nil {
			l.unmap, l.added[p.ImportPath] = append(l.unmap, unmap), p.identity()
			err = l.linker.Add(archive)
		}
		if err != nil {
			l.close()
			return nil, err
		}
	}
	dir, err := os.MkdirTemp(l.builder.dir, "thin")
	if err != nil {
		return nil, err
	}
	err = l.openAll(own, func(archives []thin.Package) (err error) {
		plugin, err = l.linker.Link(ctx, dir, archives...)
		return err
	})
	return plugin, errors.Join(err, os.RemoveAll(dir))
}
