package toolchain

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/tandem-notebook/tandem/pkg/files"
)

// Package is a compiled package, in the words of `go list`.
type Package struct {
	ImportPath, Name, Doc, Dir string
	Export                     string // the file of its types, for go/types; see Builder.Open
	Archive                    string // the file for the compiler and the linker
	CXX                        bool   `json:",omitempty"` // it has C++ code
	Imports                    []string
	Module                     *ModuleInfo `json:",omitempty"`

	// local holds the state of the files of a package that the user can edit.
	local map[string]string
	// source is what a generated package was compiled from.
	source *Source
	digest string // of that, once it is needed
}

// ModuleInfo is the module that provides a package.
type ModuleInfo struct {
	Path, Version string
	Replace       *ModuleInfo `json:",omitempty"`
}

// Chosen names the code that stands for the module: a version of it, another module, or a folder.
func (m *ModuleInfo) Chosen() module.Version {
	m = cmp.Or(m.Replace, m)
	return module.Version{Path: m.Path, Version: m.Version}
}

// listed is a package with what only a fresh listing has.
type listed struct {
	Package
	GoFiles, CgoFiles, EmbedFiles                  []string
	CFiles, CXXFiles, HFiles, SFiles, SwigCXXFiles []string
	Error                                          *struct{ Err string }
}

const listedFields = "ImportPath,Name,Doc,Dir,Export,Imports,Module,GoFiles,CgoFiles,EmbedFiles,CFiles,CXXFiles,HFiles,SFiles,SwigCXXFiles,Error"

// memoryFormat changes whenever remembered listings would mean something else.
const memoryFormat = "2"

// ErrNoModule marks an import that no module in the workspace provides.
var ErrNoModule = errors.New("no module here provides it")

// Load makes packages, and all that they import, ready to compile against.
func (b *Builder) Load(ctx context.Context, paths ...string) error {
	missing := slices.DeleteFunc(slices.Clone(paths), b.recall)
	if len(missing) == 0 {
		return nil
	}
	if _, err := b.restoreFolder(); err != nil {
		return err
	}
	defer b.waitFor(describePaths("compiling", missing))()
	fresh, err := b.list(ctx, append([]string{"-deps", "-export", "--"}, missing...)...)
	if err != nil {
		return err
	}
	for _, p := range fresh {
		if p.Error != nil {
			return b.refusal(p, missing, fresh)
		}
	}
	if err := b.findArchives(ctx, missing, fresh); err != nil {
		for _, path := range missing { // go lists a package of a module that only a dependency requires, but will not build on it
			if strings.Contains(err.Error(), " imports "+path+" from implicitly required module") {
				return fmt.Errorf("cannot import %s: %w", path, ErrNoModule)
			}
		}
		return err
	}
	for _, p := range fresh {
		if old := b.packages[p.ImportPath]; old != nil && old.Archive != p.Archive {
			return fmt.Errorf("package %s has changed since this process loaded it; %%reset starts a new one", p.ImportPath)
		}
		if err := b.hold(&p.Package); err != nil {
			return fmt.Errorf("cannot import %s: %w; try again", p.ImportPath, err)
		}
	}
	for _, p := range fresh {
		if b.packages[p.ImportPath] != nil {
			continue
		}
		if b.isLocal(&p.Package) {
			p.local = map[string]string{}
			for _, name := range slices.Concat(p.GoFiles, p.CgoFiles, p.EmbedFiles, p.CFiles, p.CXXFiles, p.HFiles, p.SFiles) {
				path := filepath.Join(p.Dir, name)
				p.local[path] = stamp(path)
			}
		} else {
			b.remembered[p.ImportPath] = &p.Package
		}
		b.packages[p.ImportPath] = &p.Package
	}
	b.remember()
	return nil
}

// refusal words the fault of p, one of the packages that were listed for the wanted ones.
func (b *Builder) refusal(p *listed, wanted []string, all []*listed) error {
	text, direct := strings.TrimSpace(p.Error.Err), slices.Contains(wanted, p.ImportPath)
	pin, pinned := b.workspace.pinOf(p.ImportPath)
	switch absent := p.Dir == ""; {
	case absent && pinned && pin.vendored:
		return fmt.Errorf("cannot import %s: %s lacks it; import it in your module and run go mod vendor, or set GOFLAGS=-mod=mod", p.ImportPath, pin.chosen.Path)
	case direct && strings.HasPrefix(text, "no required module provides"):
		return fmt.Errorf("cannot import %s: %w", p.ImportPath, ErrNoModule)
	case absent && pinned:
		text = fmt.Sprintf("%s asks for %s, which lacks it: %s", pin.by, pin.chosen, text)
	case strings.Contains(text, " is not in std "):
		text = "the standard library has no such package"
	}
	return fmt.Errorf("cannot import %s: %s%s", p.ImportPath, text, b.workspace.heldBack(all))
}

// compilerFlags leaves out debugging data, which nothing reads. An executable's other libraries keep theirs, and so are those that any go build has cached.
func (b *Builder) compilerFlags() string {
	return "-gcflags=" + map[Mode]string{Plugin: "all", Executable: Module + "/..."}[b.mode] + "=-dwarf=false"
}

// goCommand runs go list or go build so that the two mean the same packages, compiled alike.
func (b *Builder) goCommand(ctx context.Context, verb string, args ...string) *exec.Cmd {
	w := b.workspace
	flags := []string{verb, "-tags=tandemcell," + strings.TrimPrefix(w.flag("-tags="), "-tags="), "-buildmode=" + string(b.mode), b.compilerFlags()}
	if w.files[overlayFile] != "" {
		flags = append(flags, "-overlay="+filepath.Join(w.temp.Path, overlayFile))
	}
	cmd := w.goCommand(ctx, w.temp.Path, b.dir, append(flags, args...)...)
	cmd.Env = append(cmd.Env, "GOWORK="+filepath.Join(w.temp.Path, "go.work"))
	if os.Getenv("GOGC") == "" {
		cmd.Env = append(cmd.Env, "GOGC=400") // the compilers are short-lived
	}
	if nice, err := exec.LookPath("nice"); w.Gentle && err == nil {
		cmd.Path, cmd.Args = nice, append([]string{nice, "-n", "19"}, cmd.Args...)
	}
	return cmd
}

func (b *Builder) list(ctx context.Context, args ...string) ([]*listed, error) {
	cmd := b.goCommand(ctx, "list", append([]string{"-e", "-json=" + listedFields}, args...)...)
	out, err := output(ctx, cmd)
	if err != nil {
		return nil, err
	}
	var packages []*listed
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		p := new(listed)
		if err := decoder.Decode(p); err != nil {
			return nil, fmt.Errorf("go list: %w", err)
		}
		if i := slices.Index(p.Imports, "C"); i >= 0 {
			p.Imports = slices.Delete(p.Imports, i, i+1)
			if p.ImportPath != "runtime/cgo" {
				p.Imports = append(p.Imports, "runtime/cgo", "syscall") // what cgo's own code imports
			}
		}
		p.CXX = len(p.CXXFiles)+len(p.SwigCXXFiles) > 0
		if m := p.Module; m != nil && m.Replace != nil && b.workspace.pins[m.Path].vendored {
			m.Replace.Version = b.workspace.pins[m.Path].version
		}
		packages = append(packages, p)
	}
	return packages, nil
}

func (b *Builder) isLocal(p *Package) bool {
	m := p.Module
	if m == nil || m.Path == Module {
		return false
	}
	return m.Version == "" || modfile.IsDirectoryPath(m.Chosen().Path)
}

func stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.Size(), info.ModTime())
}

// recall loads a package from an earlier listing, if Go's cache still has it and all it imports.
func (b *Builder) recall(path string) bool {
	if b.packages[path] != nil {
		return true
	}
	p := b.remembered[path]
	if p == nil {
		return false
	}
	for _, imported := range p.Imports {
		if !b.recall(imported) || b.packages[imported].local != nil {
			return false
		}
	}
	if b.hold(p) != nil {
		return false
	}
	b.packages[path] = p
	return true
}

// Refresh takes up the listings that earlier processes made in a workspace equal to the present one.
func (b *Builder) Refresh() {
	b.remembered = map[string]*Package{}
	b.memory, _, _ = cached("packages", slices.Concat([]string{memoryFormat, string(b.mode), b.compilerFlags()}, b.workspace.key, b.workspace.changedSettings())...)
	if text, err := os.ReadFile(b.memory); err == nil && json.Unmarshal(text, &b.remembered) != nil {
		clear(b.remembered)
	}
}

// remember ignores failure, which only costs time.
func (b *Builder) remember() {
	mine, memory := b.remembered, b.memory
	if b.Refresh(); b.memory != memory {
		return // the workspace has changed meanwhile
	}
	maps.Copy(b.remembered, mine)
	if text, err := json.Marshal(b.remembered); err == nil && b.memory != "" {
		_ = files.Write(b.memory, text)
	}
}

// Package returns a package that was loaded or compiled, or nil.
func (b *Builder) Package(path string) *Package { return b.packages[path] }

// Closure returns loaded packages and all that they import, sorted by path.
func (b *Builder) Closure(paths ...string) []*Package {
	found := b.inImportOrder(paths)
	slices.SortFunc(found, func(p, q *Package) int { return strings.Compare(p.ImportPath, q.ImportPath) })
	return found
}

// inImportOrder returns loaded packages and all that they import, each after its imports.
func (b *Builder) inImportOrder(paths []string) (found []*Package) {
	seen := map[string]bool{}
	var visit func(paths []string)
	visit = func(paths []string) {
		for _, path := range paths {
			if p := b.packages[path]; p != nil && !seen[path] {
				seen[path] = true
				visit(p.Imports)
				found = append(found, p)
			}
		}
	}
	visit(paths)
	return found
}

// LocalFiles lists the package's source files if the user can edit them.
func (p *Package) LocalFiles() []string { return slices.Sorted(maps.Keys(p.local)) }

// Edited lists the user's packages whose files changed since the last call.
func (b *Builder) Edited() []string {
	var edited []string
	for _, p := range b.packages {
		for file, was := range p.local {
			if p.local[file] = stamp(file); p.local[file] != was {
				edited = append(edited, p.ImportPath)
			}
		}
	}
	slices.Sort(edited)
	return slices.Compact(edited)
}

// Forget drops the modules' packages that keep does not need, so that they
// are looked up again after the workspace or the user's files have changed.
func (b *Builder) Forget(keep ...string) (forgotten []string) {
	needed := b.Closure(keep...)
	for path, p := range b.packages {
		if p.Module != nil && !slices.Contains(needed, p) {
			delete(b.packages, path)
			forgotten = append(forgotten, path)
		}
	}
	for _, p := range b.packages {
		if p.source != nil && !slices.Contains(needed, p) {
			_ = os.Remove(p.Archive) // the same source may come again, to be compiled against other libraries
		}
	}
	b.release()
	b.Refresh()
	return forgotten
}

// Public lists the importable packages of the standard library and of Tandem.
// The first call downloads what they and the others need, so that later runs work offline.
func (b *Builder) Public(ctx context.Context, others ...string) ([]string, error) {
	path, exists, err := cached("public", b.workspace.GOVERSION, b.workspace.GOROOT, b.workspace.source.dir)
	if err != nil {
		return nil, err
	}
	if text, err := os.ReadFile(path); exists && err == nil {
		return strings.Fields(string(text)), nil
	}
	all, err := b.list(ctx, "-find", "std", filepath.Join(b.workspace.source.dir, "pkg", "..."))
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, p := range all {
		parts := strings.Split(p.ImportPath, "/")
		if len(p.GoFiles)+len(p.CgoFiles) > 0 && !slices.Contains(parts, "internal") && parts[0] != "vendor" {
			paths = append(paths, p.ImportPath)
		}
	}
	_, _ = b.list(ctx, slices.Concat([]string{"-deps"}, paths, others)...) // a cell that needs a missing one will say so
	return paths, files.Write(path, []byte(strings.Join(paths, "\n")))
}
