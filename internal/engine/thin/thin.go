// Package thin links a cell without linking its libraries again.
//
// An ordinary plugin holds its own copy of the runtime and of all that it uses, and making that
// takes nearly all of a cell's time. A thin plugin holds the cell alone. It is made in four steps:
//
//  1. Libraries are loaded once, in ordinary plugins from which nothing has been dropped ([KeepWhole]).
//  2. The cell's object is detached from them. Each symbol that it uses gets a stand-in of a few bytes.
//  3. Go's linker links the cell with the stand-ins, and so writes the tables that the runtime needs.
//     It stops short of the C linker, and leaves a relocatable ELF file.
//  4. That file is made a shared object here, in which each stand-in is an import.
//
// None of this is promised by Go. format.go has what is assumed of its object files, and standins.go and whole.go
// of its linker. Whatever is not as expected is an error, after which the same archives can be linked in the ordinary way.
package thin

import (
	"context"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

//go:embed *.go
var source embed.FS

// Version changes with this package's code, so that what other code has linked is not taken from a cache.
var Version = sync.OnceValue(func() string {
	hash := sha256.New()
	entries, _ := source.ReadDir(".")
	for _, entry := range entries {
		text, _ := source.ReadFile(entry.Name())
		hash.Write(text)
	}
	return hex.EncodeToString(hash.Sum(nil)[:6])
})

// CompilerFlag must be given to the compiler of a cell. The archive still suits an ordinary link.
const CompilerFlag = "-linkshared"

// tested are the releases of Go, with their patch releases, on which CI runs thin plugins.
var tested = []string{"go1.26", "go1.27"}

// Unsupported says why a toolchain gets no thin plugins, or is nil.
func Unsupported(goos, goarch, release string) error {
	if goos != "linux" || goarch != "amd64" {
		return fmt.Errorf("thin plugins are for linux/amd64, and this is %s/%s", goos, goarch)
	}
	if !slices.ContainsFunc(tested, func(r string) bool { return r == version.Lang(release) && version.Compare(release, r+".0") >= 0 }) {
		return fmt.Errorf("thin plugins are tested with %s, and this is %s", strings.Join(tested, " and "), release)
	}
	return nil
}

// Package is a compiled package.
type Package struct {
	Path    string
	Archive []byte
}

// guard turns a panic over a malformed file into an error. A mapped file can fault, too.
func guard(step func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("a compiled file is not as expected: %v", v)
		}
	}()
	return step()
}

// KeepWhole returns the archive of a plugin's main package, changed so that
// an ordinary link keeps all of some packages that it imports.
func KeepWhole(main Package, packages []Package) (archive []byte, err error) {
	err = guard(func() error {
		var objects []*reader
		for _, p := range append([]Package{main}, packages...) {
			more, err := readArchive(p.Archive)
			if err != nil {
				return fmt.Errorf("package %s: %w", p.Path, err)
			}
			objects = append(objects, more...)
		}
		archive = appendObjects(slices.Clone(main.Archive), keeper(main.Path, objects[0], objects[1:]))
		return nil
	})
	return archive, err
}

// Linker makes thin plugins for one set of libraries. It is not safe for concurrent use.
type Linker struct {
	run       Tool
	libraries *index
}

// Tool runs `go tool link`. Its error has what that printed.
type Tool func(ctx context.Context, args ...string) error

// NewLinker returns a linker that knows no library.
func NewLinker(run Tool) *Linker { return &Linker{run, newIndex()} }

// Add makes a library known. Its archive must stay as it is while the linker is in use.
func (l *Linker) Add(p Package) error {
	return guard(func() error { return l.libraries.add(p.Path, p.Archive) })
}

// Link returns a plugin of a cell's packages, working in an empty folder. The last is
// its main package, which imports the others. Those it has whole.
// All else that they import must have been added, and must be loaded whole before the plugin, or else loading it fails and changes nothing.
func (l *Linker) Link(ctx context.Context, dir string, packages ...Package) (plugin []byte, err error) {
	err = guard(func() error {
		archives, err := l.detached(packages)
		if err != nil {
			return err
		}
		relocatable, err := l.link(ctx, dir, archives)
		if err == nil {
			plugin, err = sharedObject(relocatable)
		}
		return err
	})
	return plugin, err
}

// noLinker is named as the C linker. Go's linker stops when it cannot find that, and -tmpdir keeps what it has made by then.
const noLinker = "/dev/null/no-linker"

func (l *Linker) link(ctx context.Context, dir string, packages []Package) (relocatable []byte, err error) {
	var config strings.Builder
	var archive string
	for i, p := range packages {
		archive = filepath.Join(dir, fmt.Sprint(i, ".a"))
		fmt.Fprintf(&config, "packagefile %s=%s\n", p.Path, archive)
		if err := os.WriteFile(archive, p.Archive, 0o600); err != nil {
			return nil, err
		}
	}
	configFile := filepath.Join(dir, "importcfg")
	if err := os.WriteFile(configFile, []byte(config.String()), 0o600); err != nil {
		return nil, err
	}
	err = l.run(ctx, "-importcfg="+configFile, "-s", "-w", "-compressdwarf=false", "-buildmode=plugin", "-pluginpath="+packages[len(packages)-1].Path,
		"-extld="+noLinker, "-tmpdir="+dir, "-o="+filepath.Join(dir, "unused"), archive)
	// Any other complaint would come first.
	if first, _, _ := strings.Cut(fmt.Sprint(err), "\n"); !strings.Contains(first, "running "+noLinker+" failed") {
		return nil, fmt.Errorf("linking: %w", err)
	}
	return os.ReadFile(filepath.Join(dir, "go.o"))
}

// detached returns all that the linker is to see: two packages that it insists on, and the cell's.
func (l *Linker) detached(packages []Package) ([]Package, error) {
	cell := newIndex()
	for _, p := range packages {
		if err := cell.add(p.Path, p.Archive); err != nil {
			return nil, err
		}
	}
	stand := newStandIns(cell, l.libraries)
	var archives []Package
	var imports []imported
	var whole []*reader
	for i, p := range packages {
		r := cell.packages[p.Path][0]
		o, err := stand.detach(r)
		if err != nil {
			return nil, err
		}
		objects := []*object{o}
		if i == len(packages)-1 {
			o.imports, objects = imports, append(objects, keeper(p.Path, r, whole))
		}
		imports, whole = append(imports, imported{p.Path, r.Fingerprint}), append(whole, r)
		archives = append(archives, Package{p.Path, appendObjects([]byte(archiveMagic), objects...)})
	}
	return append([]Package{
		{"runtime", appendObjects([]byte(archiveMagic), stand.object)},
		{"runtime/cgo", appendObjects([]byte(archiveMagic), emptyLike(l.libraries.packages["runtime/cgo"][0]))},
	}, archives...), nil
}
