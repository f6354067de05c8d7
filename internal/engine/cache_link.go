package engine

import (
	"fmt"
	"go/token"
	"path"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/depend"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// watchPath sorts before "os", so Go initialises the package before os and all that can open a file.
const watchPath = "0tandem/watch"

// watchSource takes the hook by which go test learns what a test opens. Only the go command
// keeps other code from internal packages, and it does not compile this.
var watchSource = toolchain.Source{Path: watchPath, Imports: []string{"internal/testlog", "sync"}, Files: []string{`package watch

import (
	"internal/testlog"
	"sync"
)

var (
	mu    sync.Mutex
	early [][2]string
	touch func(op, name string)
)

type logger struct{}

func (logger) Getenv(name string) { note("getenv", name) }
func (logger) Stat(name string)   { note("stat", name) }
func (logger) Open(name string)   { note("open", name) }
func (logger) Chdir(string)       {}

func init() { testlog.SetLogger(logger{}) }

func note(op, name string) {
	mu.Lock()
	to := touch
	if to == nil {
		early = append(early, [2]string{op, name})
	}
	mu.Unlock()
	if to != nil {
		to(op, name)
	}
}

func Forward(past, future func(op, name string)) {
	mu.Lock()
	touch = future
	mu.Unlock()
	for _, call := range early {
		past(call[0], call[1])
	}
}
`}}

const (
	cachePath    = toolchain.Module + "/internal/engine/worker/cache"
	snapshotPath = cachePath + "/snapshot"
	figurePath   = toolchain.Module + "/pkg/figure"
	partPath     = toolchain.Module + "/pkg/internal/part"
)

const cacheMain = `package main

import (
	"encoding/json"

	"` + watchPath + `"
	"` + cachePath + `"
	"` + toolchain.Module + `/internal/engine/worker"
	"` + partPath + `"
)

func init() {
	c := &cache.Cache{Running: worker.Running}
	c.TakeParts = func() []byte {
		encoded, _ := json.Marshal(part.TakeNotes()) // it is plain data
		return encoded
	}
	c.AddParts = func(encoded []byte) {
		var notes map[string][]part.Part
		_ = json.Unmarshal(encoded, &notes) // the store has checked it
		part.AddNotes(notes)
	}
	c.Watch(libraryVariables)
	watch.Forward(c.Started, c.Touch)
	worker.Cache = c
}
`

const connectionsMain = `package main

import (
	"net/http"

	"` + toolchain.Module + `/internal/engine/worker"
)

func init() {
	if t, ok := http.DefaultTransport.(*http.Transport); ok {
		worker.CloseIdleConnections = t.CloseIdleConnections
	}
}
`

const numberingMain = `package main

import (
	"encoding/gob"
	"io"

	"` + figurePath + `"
)

func init() { _ = gob.NewEncoder(io.Discard).Encode(new(figure.Figure)) }
`

// numberFigureTypes has gob number a figure's types before the first cell, and not as the first figure is drawn, which a cell
// from the cache skips. Cells that use gob then get the same bytes with the cache as without.
func (r *run) numberFigureTypes(cells []toolchain.Source, main toolchain.Source) toolchain.Source {
	var imports []string
	for _, source := range cells {
		imports = append(imports, source.Imports...)
	}
	linked := r.builder.Closure(imports...)
	if slices.Contains(linked, r.builder.Package("encoding/gob")) && slices.Contains(linked, r.builder.Package(figurePath)) {
		main.Files = append(slices.Clip(main.Files), numberingMain)
		main.Imports = append(slices.Clip(main.Imports), "encoding/gob", "io", figurePath)
	}
	return main
}

// withCache adds the cache to a document's program.
func withCache(cells []toolchain.Source, main toolchain.Source, variables []depend.Variable) []toolchain.Source {
	list, imports := listVariables(variables)
	main.Files = append(slices.Clip(main.Files), cacheMain, list)
	main.Imports = slices.Concat(main.Imports, imports, []string{"encoding/json", watchPath, cachePath, snapshotPath, partPath})
	if slices.Contains(imports, "net/http") { // which has variables, so it is listed whenever it is linked
		main.Files = append(main.Files, connectionsMain)
	}
	return append(slices.Clip(cells), watchSource, main)
}

// listVariables writes the file that declares libraryVariables. Those that are not exported are all errors.
func listVariables(variables []depend.Variable) (file string, imports []string) {
	var head, hidden, list strings.Builder
	for i, v := range variables {
		name := fmt.Sprint("hidden", i)
		if token.IsExported(v.Name) {
			if !slices.Contains(imports, v.Path) {
				fmt.Fprintf(&head, "import library%d %q\n", len(imports), v.Path)
				imports = append(imports, v.Path)
			}
			name = fmt.Sprintf("library%d.%s", slices.Index(imports, v.Path), v.Name)
		} else {
			folder, last := path.Split(v.Path)
			fmt.Fprintf(&hidden, "//go:linkname %s %s%s.%s\nvar %[1]s error\n", name, folder, strings.ReplaceAll(last, ".", "%2e"), v.Name)
		}
		fmt.Fprintf(&list, "{Name: %q, Pointer: &%s},\n", v.Path+"."+v.Name, name)
	}
	const form = "package main\nimport (_ \"unsafe\"; %q)\n%s%svar libraryVariables = []snapshot.Variable{\n%s}\n"
	return fmt.Sprintf(form, snapshotPath, &head, &hidden, &list), imports
}
