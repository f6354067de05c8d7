package engine

import (
	"slices"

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
	cachePath = toolchain.Module + "/internal/engine/worker/cache"
	partPath  = toolchain.Module + "/pkg/internal/part"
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
	watch.Forward(c.Started, c.Touch)
	worker.Cache = c
}
`

// withCache adds the cache to a document's program.
func withCache(cells []toolchain.Source, main toolchain.Source) []toolchain.Source {
	main.Files = append(slices.Clip(main.Files), cacheMain)
	main.Imports = append(slices.Clip(main.Imports), "encoding/json", watchPath, cachePath, partPath)
	return append(slices.Clip(cells), watchSource, main)
}
