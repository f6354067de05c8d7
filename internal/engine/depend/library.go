package depend

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Libraries are the packages that a document is linked with.
type Libraries struct {
	Builder *toolchain.Builder
	Import  func(ctx context.Context, path string) (*types.Package, error)
	// Imported are those that cells import themselves.
	Imported []string
}

func (d *Document) isRead(path string) bool { return slices.Contains(d.read, path) }

func (d *Document) isModule(path string) bool {
	p := d.builder.Package(path)
	return p != nil && p.Module != nil
}

// addPackage makes the nodes of a package and of its imports. Go's cache names an archive by its
// content, which has the hashes of the source, the compiler and its flags.
func (d *Document) addPackage(path string) string {
	key, p := wire.PackageKey(path), d.builder.Package(path)
	if d.graph[key] == nil && p != nil {
		parts := []any{path, filepath.Base(p.Archive)}
		for _, imported := range p.Imports {
			d.importers[wire.PackageKey(imported)] = append(d.importers[wire.PackageKey(imported)], key)
			parts = append(parts, d.addPackage(imported))
		}
		d.graph[key], d.linked = &summary{Node: wire.Node{Digest: digest(parts...)}}, append(d.linked, path)
		if obstacles[path] == startsProcess { // even through an interface
			d.graph[key].Obstacle = fmt.Sprintf("it uses a value of package %s, which %s", path, startsProcess)
		}
	}
	if d.graph[key] == nil {
		return ""
	}
	return d.graph[key].Digest
}

// addKnown makes the node for a variable that holds a function, and for what a function or a type depends on besides its package.
func (d *Document) addKnown(path, name string) {
	key := path + "." + name
	s := &summary{Node: wire.Node{Digest: key, Needs: []string{wire.PackageKey(path)}}}
	switch key {
	case "runtime.NumCPU", "runtime.GOMAXPROCS":
		s.Digest += fmt.Sprint(runtime.NumCPU(), runtime.GOMAXPROCS(0))
	case "image.Decode", "image.DecodeConfig", "crypto.Hash": // which know the formats and hashes that any cell imports
		s.Needs = append(s.Needs, slices.Sorted(slices.Values(d.importers[wire.PackageKey(path)]))...)
	}
	if reason := obstacleOf(path, name); reason != "" {
		s.Obstacle = fmt.Sprintf("a variable holds %s, which %s", key, reason)
	}
	d.graph[key] = s
}

// findUnknown lists the packages to read: those that cells reach other than through a known one.
func (d *Document) findUnknown(paths []string) {
	for _, path := range paths {
		if p := d.builder.Package(path); p != nil && !isKnown(p) && !d.isRead(path) {
			d.findUnknown(p.Imports)
			d.read = append(d.read, path)
		}
	}
}

type importer func(path string) (*types.Package, error)

func (f importer) Import(path string) (*types.Package, error) { return f(path) }

// readLibraries reads the user's packages and other modules', for the state that they keep in variables and the obstacles that they reach.
func (d *Document) readLibraries(ctx context.Context, l Libraries) error {
	for _, path := range l.Imported {
		d.addPackage(path)
	}
	if d.findUnknown(l.Imported); d.read == nil {
		return nil
	}
	sources, err := d.builder.GoFiles(ctx, d.read...)
	if err != nil {
		return err
	}
	for _, path := range d.read {
		reason := "uses cgo"
		if names := sources[path]; names != nil {
			err := d.readPackage(path, names, func(path string) (*types.Package, error) { return l.Import(ctx, path) })
			if err == nil {
				continue
			}
			reason = fmt.Sprintf("cannot be read (%v)", err)
		}
		d.graph[wire.PackageKey(path)].Obstacle = fmt.Sprintf("package %s %s, so Tandem cannot tell what it depends on", path, reason)
	}
	return ctx.Err()
}

func (d *Document) readPackage(path string, names []string, imports importer) error {
	r := reader{Document: d, files: token.NewFileSet(), info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}}
	var files []*ast.File
	var decls []ast.Node
	for _, name := range names {
		file, err := parser.ParseFile(r.files, name, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		files = append(files, file)
		for _, decl := range file.Decls {
			if gen, ok := decl.(*ast.GenDecl); ok {
				decls = append(decls, syntax.AsNodes(gen.Specs)...)
			} else {
				decls = append(decls, decl)
			}
		}
	}
	pkg, err := (&types.Config{Importer: imports, Sizes: types.SizesFor("gc", runtime.GOARCH)}).Check(path, r.files, files, r.info)
	if err != nil {
		return err
	}
	d.sentinels[path] = sentinelsOf(pkg)
	for _, decl := range decls {
		if spec, ok := decl.(*ast.ValueSpec); ok && len(spec.Values) == 1 && isLiteral(spec.Values[0]) {
			d.plainFunctions[path+"."+spec.Names[0].Name] = true
		}
	}
	for _, decl := range decls {
		r.addDeclaration(pkg, decl)
	}
	return nil
}

// addDeclaration needs no tokens, since the package's node stands for all its code.
func (r reader) addDeclaration(pkg *types.Package, decl ast.Node) {
	prefix := pkg.Path() + "."
	switch decl := decl.(type) {
	case *ast.TypeSpec:
		r.add(prefix+decl.Name.Name, r.summarise(prefix+decl.Name.Name, decl))
	case *ast.ValueSpec:
		s := r.summarise(prefix, decl)
		s.need(prefix + "init")
		for _, id := range decl.Names {
			r.add(prefix+id.Name, s)
			r.roots = append(r.roots, prefix+id.Name)
		}
	case *ast.FuncDecl:
		name := declaredName(r.info.Defs[decl.Name])
		if decl.Recv == nil && decl.Name.Name == "init" {
			name, r.initialises, r.roots = "init", pkg, append(r.roots, prefix+"init")
		}
		owner, _, _ := strings.Cut(name, ".")
		s := r.summarise(prefix+name, decl)
		if decl.Body == nil {
			s.obstruct(fmt.Sprintf("%s declares %s without a body, so Tandem cannot tell what it depends on", r.place(decl), name))
		}
		r.add(prefix+owner, s)
	}
}
