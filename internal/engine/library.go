package engine

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/module"
	"golang.org/x/tools/go/gcexportdata"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// gonumPackages import themselves, like the standard library and pkg/.
var gonumPackages = []string{
	"gonum.org/v1/gonum/floats", "gonum.org/v1/gonum/mat", "gonum.org/v1/gonum/stat", "gonum.org/v1/gonum/stat/distuv",
	"gonum.org/v1/plot", "gonum.org/v1/plot/plotter", "gonum.org/v1/plot/plotutil", "gonum.org/v1/plot/vg",
}

// constraints imports itself too, as GoNB's notebooks expect. It is fetched when a cell first uses it.
const constraints = "golang.org/x/exp/constraints"

// preferred settles the names that several packages share.
var preferred = []string{"math/rand/v2", "text/template", "text/scanner", "runtime/pprof", "encoding/json", toolchain.Module + "/pkg/display"}

// library implements scope.Library on a builder.
type library struct {
	files     *token.FileSet
	builder   *toolchain.Builder
	toolchain *toolchain.Go
	automatic map[string]string
	packages  map[string]*types.Package
	outdated  []string // the modules in use that the user has been told are not the ones asked for
	// fetch, if set, adds the module of an import that none provides yet.
	fetch func(ctx context.Context, path string) error
}

var majorVersion = regexp.MustCompile(`/v\d+$`)

// packageName is what a package with this path is usually called.
func packageName(importPath string) string {
	return path.Base(majorVersion.ReplaceAllString(importPath, ""))
}

func newLibrary(ctx context.Context, files *token.FileSet, builder *toolchain.Builder, g *toolchain.Go) (*library, error) {
	public, err := builder.Public(ctx, gonumPackages...)
	if err != nil {
		return nil, err
	}
	l := &library{files: files, builder: builder, toolchain: g, automatic: map[string]string{}, packages: map[string]*types.Package{}}
	for _, paths := range [][]string{public, gonumPackages, preferred} {
		for _, importPath := range paths {
			l.automatic[packageName(importPath)] = importPath
		}
	}
	l.automatic["constraints"] = constraints
	return l, nil
}

func (l *library) Automatic() map[string]string { return l.automatic }

func (l *library) Import(ctx context.Context, importPath string) (*types.Package, error) {
	switch {
	case importPath == "unsafe":
		return types.Unsafe, nil
	case importPath == "display":
		importPath = l.automatic[importPath]
	case importPath == "C":
		return nil, errors.New("a cell cannot use cgo; put the C code in a package of your module, and import that")
	case strings.HasPrefix(importPath, "."):
		return nil, fmt.Errorf("cannot import %s by a relative path; put a go.mod above it, and use the module's path", importPath)
	case module.CheckImportPath(importPath) != nil, slices.Contains([]string{"all", "cmd", "main", "std", "tool", "work"}, importPath):
		return nil, fmt.Errorf("%q is not an import path", importPath)
	}
	if pkg := l.packages[importPath]; pkg != nil && pkg.Complete() {
		return pkg, nil
	}
	err := l.builder.Load(ctx, importPath)
	if errors.Is(err, toolchain.ErrNoModule) && l.fetch != nil {
		if err := l.fetch(ctx, importPath); err != nil {
			return nil, fmt.Errorf("cannot import %s: %w", importPath, err)
		}
		err = l.builder.Load(ctx, importPath)
	}
	if err != nil {
		return nil, err
	}
	pkg, err := l.read(importPath)
	if err != nil {
		return nil, l.toolchain.Suspect(fmt.Errorf("cannot read package %s: %w", importPath, err))
	}
	return pkg, nil
}

// read uses gcexportdata and not go/importer, whose packages cannot be forgotten.
func (l *library) read(importPath string) (*types.Package, error) {
	file, err := l.builder.Open(l.builder.Package(importPath).Export)
	if err != nil {
		return nil, err
	}
	data, err := gcexportdata.NewReader(file) //nolint:staticcheck // it takes both Go 1.28's files and the archives of earlier releases
	if err != nil {
		return nil, err
	}
	return gcexportdata.Read(data, l.files, l.packages, importPath)
}

// forget lets packages be looked up again, but for those that keep needs.
func (l *library) forget(keep []string) {
	for _, importPath := range l.builder.Forget(keep...) {
		delete(l.packages, importPath)
	}
}

// imported lists the packages that cells have named, even cells that did not compile.
func (l *library) imported() []string { return slices.Collect(maps.Keys(l.packages)) }

func (l *library) Synopsis(importPath string) string {
	if p := l.builder.Package(importPath); p != nil {
		return p.Doc
	}
	return ""
}

func (l *library) Source(file string) string {
	text, _ := os.ReadFile(strings.Replace(file, "$GOROOT", l.toolchain.GOROOT, 1))
	return string(text)
}
