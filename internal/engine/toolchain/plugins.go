package toolchain

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/thin"
)

// Link is how cells become plugins.
type Link string

// The values of TANDEM_LINK.
const (
	AutoLink Link = ""     // thin where that works, and else full
	FullLink Link = "full" // each plugin has its own copy of the libraries
	ThinLink Link = "thin" // as AutoLink, but what would fall back is an error
)

// Plugins builds the plugins of one worker, or takes them from the cache.
type Plugins struct {
	*shared
	whole map[string]bool // the packages that the worker has all of, or will have when it has loaded what was built
	fork  bool
}

// shared is what all forks of a Plugins have in common.
type shared struct {
	builder *Builder
	link    Link
	store   *store
	linker  *thinLinker
	unfit   map[string]error // packages that could not be linked whole
}

// NewPlugins returns the plugins of a new worker. Unless the link is full, [Go.ThinFault] must be nil.
func (b *Builder) NewPlugins(link Link) *Plugins {
	if link != FullLink {
		b.pluginFlags, b.standbys = []string{thin.CompilerFlag}, map[string]*standby{}
	}
	return &Plugins{&shared{b, link, openStore(), newThinLinker(b), map[string]error{}}, map[string]bool{}, false}
}

// Reset is for a new worker.
func (p *Plugins) Reset() {
	clear(p.whole)
	clear(p.unfit)
}

// Close releases the libraries' files.
func (p *Plugins) Close() { p.linker.close() }

// Fork returns plugins that are only for filling the cache. The two must not be used at the same time.
func (p *Plugins) Fork() *Plugins { return &Plugins{p.shared, maps.Clone(p.whole), true} }

// Built is what a worker must load for a cell.
type Built struct {
	// Files are to be loaded in order.
	Files []string
	// Thin says that the last is a thin plugin. If that does not load, [Plugins.Relink] gives another.
	Thin bool
}

// Remove deletes the files, which a worker does not need once it has them.
func (b Built) Remove() {
	for _, file := range b.Files {
		_ = os.Remove(file)
	}
}

// Build makes a plugin of a cell's packages, the last of which imports the others. The worker must then load it.
func (p *Plugins) Build(ctx context.Context, sources []Source) (Built, error) {
	if err := p.builder.declare(ctx, sources); err != nil {
		return Built{}, err
	}
	if p.link == FullLink {
		return p.buildFull(ctx, sources)
	}
	built, err := p.buildThin(ctx, sources)
	if _, refused := errors.AsType[*CompileError](err); err == nil || refused || ctx.Err() != nil {
		return built, err
	}
	return p.Relink(ctx, sources, err)
}

// Relink falls back on the full link, for a cell whose thin plugin has failed.
func (p *Plugins) Relink(ctx context.Context, sources []Source, fault error) (Built, error) {
	for _, source := range sources {
		delete(p.whole, source.Path)
	}
	if p.link == ThinLink {
		return Built{}, fmt.Errorf("TANDEM_LINK is thin, and this cell needs the full link: %w", fault)
	}
	return p.buildFull(ctx, sources)
}

func (p *Plugins) buildFull(ctx context.Context, sources []Source) (Built, error) {
	main := sources[len(sources)-1].Path
	file, err := p.cached(ctx, "full", main, func() ([]byte, error) { return p.linkFull(ctx, main) })
	return Built{Files: []string{file}}, err
}

func (p *Plugins) linkFull(ctx context.Context, main string) ([]byte, error) {
	file, err := p.builder.Link(ctx, main)
	if err != nil {
		return nil, err
	}
	defer os.Remove(file)
	return os.ReadFile(file)
}

// cached writes a package's plugin into a file. It compiles and links only if the cache lacks it.
func (p *Plugins) cached(ctx context.Context, kind, main string, link func() ([]byte, error)) (file string, err error) {
	b := p.builder
	roots := append(b.runtime(), main)
	key := digest(slices.Concat([]string{kind, b.workspace.settings, identity(b.Closure(roots...))}, b.workspace.changedSettings(), b.pluginFlags)...)
	plugin, ok := p.store.get(key)
	if !ok {
		if err := b.withArchives(ctx, roots, func() (err error) { plugin, err = link(); return err }); err != nil {
			return "", err
		}
		p.store.put(key, plugin)
		if b.Package(main).source != nil {
			_ = os.Remove(b.Package(main).Archive) // nothing imports it
		}
	}
	if _, err := b.restoreFolder(); err != nil || p.fork {
		return "", err
	}
	file = b.file(main, "_"+kind+".so")
	_ = os.Remove(file) // an earlier worker may still have it mapped
	return file, os.WriteFile(file, plugin, 0o700)
}

// common is in the first library, so that most cells need no other. None of them does anything when it is loaded.
var common = []string{"errors", "fmt", "maps", "math", "math/rand/v2", "os", "slices", "sort", "strconv", "strings", "sync", "time", Module + "/pkg/display"}

func (p *Plugins) buildThin(ctx context.Context, sources []Source) (built Built, err error) {
	b, main := p.builder, sources[len(sources)-1].Path
	if err := b.Load(ctx, common...); err != nil {
		return built, err
	}
	var own, libraries []*Package
	for _, pkg := range b.inImportOrder(append(b.runtime(), main)) {
		if slices.ContainsFunc(sources, func(s Source) bool { return s.Path == pkg.ImportPath }) {
			own = append(own, pkg)
		} else if pkg.Archive != "" {
			libraries = append(libraries, pkg)
		}
	}
	defer func() {
		if err != nil {
			built.Remove()
		}
	}()
	whole := maps.Clone(p.whole)
	for _, wanted := range [][]*Package{b.Closure(append(b.runtime(), common...)...), libraries} {
		fresh := slices.DeleteFunc(slices.Clone(wanted), func(pkg *Package) bool { return whole[pkg.ImportPath] || pkg.Archive == "" })
		if len(fresh) == 0 {
			continue
		}
		file, err := p.library(ctx, fresh)
		if err != nil {
			return built, err
		}
		built.Files = append(built.Files, file)
		for _, pkg := range fresh {
			whole[pkg.ImportPath] = true
		}
	}
	file, err := p.cached(ctx, "thin"+thin.Version(), main, func() ([]byte, error) { return p.linker.link(ctx, own, libraries) })
	if err != nil {
		return built, err
	}
	for _, pkg := range own[:len(own)-1] {
		whole[pkg.ImportPath] = true
	}
	p.whole = whole
	return Built{append(built.Files, file), true}, nil
}

// library returns an ordinary plugin that has all of some packages.
func (p *Plugins) library(ctx context.Context, packages []*Package) (file string, err error) {
	b, source := p.builder, Source{Files: []string{"package main\n"}}
	for _, pkg := range packages {
		source.Imports = append(source.Imports, pkg.ImportPath)
	}
	slices.Sort(source.Imports)
	for _, path := range source.Imports {
		source.Files[0] += fmt.Sprintf("import _ %q\n", path)
	}
	source.Path = "tandem/library" + digest(source.Imports...)
	if err := p.unfit[source.Path]; err != nil {
		return "", err
	}
	if err := b.declare(ctx, []Source{source}); err != nil {
		return "", err
	}
	file, err = p.cached(ctx, "whole"+thin.Version(), source.Path, func() ([]byte, error) {
		defer b.waitFor(describe("linking", packages))()
		if err := p.linker.keepWhole(b.Package(source.Path), packages); err != nil {
			return nil, err
		}
		return p.linkFull(ctx, source.Path)
	})
	if err != nil {
		_ = os.Remove(b.Package(source.Path).Archive)
		if err = fmt.Errorf("its libraries cannot be linked whole: %v", err); ctx.Err() == nil { //nolint:errorlint // it is no fault in the cell
			p.unfit[source.Path] = err
		}
	}
	return file, err
}
