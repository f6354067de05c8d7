package toolchain

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Mode is what a builder's packages end up in.
type Mode string

// The modes, as -buildmode spells them.
const (
	Executable Mode = "default"
	Plugin     Mode = "plugin"
)

// Builder compiles and links generated packages. Once it has loaded a package
// it keeps to that version, since a process can hold only one.
type Builder struct {
	workspace *Workspace
	mode      Mode
	dir       string
	packages  map[string]*Package
	held      map[string]*heldFile // by their names in Go's cache

	pluginFlags []string // for the compiler
	starting    sync.Mutex
	standbys    map[string]*standby // by tool; nil if none are wanted
	runs        atomic.Int64

	memory     string // the file that holds remembered
	remembered map[string]*Package
}

// NewBuilder returns a builder that has loaded nothing.
func (w *Workspace) NewBuilder(mode Mode) (*Builder, error) {
	if _, err := w.restore(); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(w.temp.Path, "_build")
	if err != nil {
		return nil, err
	}
	b := &Builder{workspace: w, mode: mode, dir: dir, packages: map[string]*Package{}, held: map[string]*heldFile{}}
	b.Refresh()
	return b, nil
}

// Close removes all that the builder made.
func (b *Builder) Close() {
	b.stopStandbys()
	clear(b.packages)
	b.release()
	_ = os.RemoveAll(b.dir)
}

// Source is a generated package.
type Source struct {
	Path    string
	Files   []string // their texts
	Imports []string
}

// CompileError is the compiler's refusal of a generated package.
type CompileError struct{ Output string }

func (e *CompileError) Error() string { return e.Output }

func (b *Builder) file(path, extension string) string {
	return filepath.Join(b.dir, strings.ReplaceAll(path, "/", "_")+extension)
}

// runtime lists the packages that the linker adds by itself.
func (b *Builder) runtime() []string {
	if b.mode == Plugin {
		return []string{"runtime", "runtime/cgo"}
	}
	return []string{"runtime"}
}

// Compile compiles packages on all cores. Each may import those before it.
func (b *Builder) Compile(ctx context.Context, sources ...Source) error {
	libraries := b.runtime()
	for _, source := range sources {
		libraries = append(libraries, source.Imports...)
	}
	if err := b.declare(ctx, sources); err != nil {
		return err
	}
	for _, source := range sources {
		b.packages[source.Path].source = nil // or restoring would compile it first, alone
	}
	err := b.withArchives(ctx, libraries, func() error { return b.compileAll(ctx, sources) })
	for _, source := range sources {
		if b.packages[source.Path].source = &source; err != nil {
			_ = os.Remove(b.file(source.Path, ".a")) // it may be half written
		}
	}
	return err
}

// declare loads what packages import, and makes them known. Each is compiled when its archive is first needed.
func (b *Builder) declare(ctx context.Context, sources []Source) error {
	libraries := b.runtime()
	for _, source := range sources {
		if old := b.packages[source.Path]; old != nil && old.source != nil && !slices.Equal(old.source.Files, source.Files) {
			_ = os.Remove(old.Archive)
		}
		b.packages[source.Path] = &Package{ImportPath: source.Path, Archive: b.file(source.Path, ".a"), Imports: source.Imports, source: &source}
		libraries = append(libraries, source.Imports...)
	}
	return b.Load(ctx, libraries...)
}

func (b *Builder) compileAll(ctx context.Context, sources []Source) error {
	compiled := map[string]chan struct{}{}
	for _, source := range sources {
		compiled[source.Path] = make(chan struct{})
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, source := range sources {
		group.Go(func() error {
			for _, path := range source.Imports {
				if done := compiled[path]; done != nil {
					select {
					case <-done:
					case <-ctx.Done():
						return ctx.Err()
					}
				}
			}
			err := b.compile(ctx, source)
			if err == nil {
				close(compiled[source.Path])
			}
			return err
		})
	}
	return group.Wait()
}

func (b *Builder) compile(ctx context.Context, source Source) error {
	args := []string{
		"-p", source.Path, "-o", b.file(source.Path, ".a"), "-complete", "-pack", "-dwarf=false",
		"-trimpath", b.dir, "-c", strconv.Itoa(min(runtime.GOMAXPROCS(0), 4)),
	}
	if b.mode == Plugin {
		args = append(append(args, "-dynlink"), b.pluginFlags...)
	} else if b.workspace.GOHOSTOS == "darwin" {
		args = append(args, "-shared") // as the go command does there
	}
	for i, text := range source.Files {
		file := b.file(source.Path, "_"+strconv.Itoa(i)+".go")
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			return err
		}
		defer os.Remove(file)
		args = append(args, filepath.Base(file))
	}
	err := b.tool(ctx, "compile", source.Path, source.Imports, args)
	if err != nil && ctx.Err() == nil {
		return &CompileError{err.Error()}
	}
	return err
}

// Link makes a plugin or an executable of a compiled package, and returns its path.
func (b *Builder) Link(ctx context.Context, path string) (string, error) {
	out := b.file(path, ".exe")
	roots, goos := append(b.runtime(), path), b.workspace.GOHOSTOS
	closure := b.Closure(roots...)
	linker := b.workspace.CC
	if slices.ContainsFunc(closure, func(p *Package) bool { return p.CXX }) {
		linker = b.workspace.CXX // which brings the C++ library
	}
	args := []string{"-w", "-compressdwarf=false", "-extld", linker}
	if goos == "darwin" {
		// The linker makes the UUID, without which macOS refuses a program, from the build ID.
		args = append(args, "-buildid", identity(closure))
	} else {
		args = append(args, "-s") // only macOS finds a plugin's symbols in the symbol table
	}
	if b.mode == Plugin {
		out = b.file(path, ".so")
		args = append(args, "-buildmode=plugin", "-pluginpath", path)
		if hasGold() {
			args = append(args, "-extldflags=-fuse-ld=gold")
		}
	} else if goos == "darwin" || goos == "windows" {
		args = append(args, "-buildmode=pie")
	}
	args = append(args, "-o", out, b.file(path, ".a"))
	if err := b.withArchives(ctx, roots, func() error { return b.tool(ctx, "link", path, nil, args) }); err != nil {
		return "", fmt.Errorf("linking: %w", err)
	}
	return out, nil
}

// identity differs between any two sets of packages whose code differs.
func identity(packages []*Package) string {
	var parts []string
	for _, p := range packages {
		parts = append(parts, p.identity())
	}
	return digest(parts...)
}

// identity differs between any two packages whose own code differs.
func (p *Package) identity() string {
	if p.source == nil {
		return p.Archive // Go's cache names files by their content
	}
	if p.digest == "" {
		p.digest = digest(append([]string{p.ImportPath}, p.source.Files...)...)
	}
	return p.digest
}

// hasGold reports whether the faster of GNU's linkers is installed.
var hasGold = sync.OnceValue(func() bool {
	_, err := exec.LookPath("ld.gold")
	return err == nil && runtime.GOOS == "linux" && runtime.GOARCH == "amd64"
})

// tool runs the compiler or the linker, which may see the given packages, or all if there are none.
func (b *Builder) tool(ctx context.Context, name, path string, imports, args []string) error {
	var config strings.Builder
	add := func(p *Package) {
		if p.Archive != "" {
			fmt.Fprintf(&config, "packagefile %s=%s\n", p.ImportPath, b.locate(p.Archive))
		}
	}
	for _, path := range imports {
		add(b.packages[path])
	}
	if imports == nil {
		for _, p := range b.packages {
			add(p)
		}
	}
	configFile := b.file(path, ".importcfg")
	if err := os.WriteFile(configFile, []byte(config.String()), 0o600); err != nil {
		return err
	}
	defer os.Remove(configFile)
	return b.runTool(ctx, name, append([]string{"-importcfg", filepath.Base(configFile)}, args...))
}

// Runs counts how often the compiler and the linker have been started.
func (b *Builder) Runs() int { return int(b.runs.Load()) }

func (b *Builder) toolCommand(ctx context.Context, name string, args []string) *exec.Cmd {
	cmd := b.workspace.command(ctx, b.dir, filepath.Join(b.workspace.GOTOOLDIR, name), args...)
	// These runs are short, so collecting garbage only costs time. TMPDIR catches what a killed linker leaves.
	cmd.Env = append(cmd.Env, "GOGC=off", "GOMEMLIMIT=1GiB", "TMPDIR="+b.dir)
	return cmd
}

// runTool runs the compiler or the linker in the builder's folder.
func (b *Builder) runTool(ctx context.Context, name string, args []string) error {
	b.runs.Add(1)
	cmd := b.toolCommand(ctx, name, args)
	if waiting := b.takeStandby(name); waiting != nil {
		if ran, err := waiting.run(ctx, cmd); ran {
			return err
		}
	}
	_, err := output(ctx, cmd)
	return err
}

// Cached returns the executable of a main package, built only if the cache lacks it.
func (b *Builder) Cached(ctx context.Context, main Source) (string, error) {
	if err := b.Load(ctx, main.Imports...); err != nil {
		return "", err
	}
	path, exists, err := cached("worker", append([]string{b.workspace.CC, identity(b.Closure(main.Imports...))}, main.Files...)...)
	if exists || err != nil {
		return path, err
	}
	if err := b.Compile(ctx, main); err != nil {
		return "", err
	}
	built, err := b.Link(ctx, main.Path)
	if err != nil {
		return "", err
	}
	return path, install(built, path)
}
