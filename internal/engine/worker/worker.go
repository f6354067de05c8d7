// Package worker is the process that runs cells and holds their variables.
// The user's own toolchain builds it, from a generated main that calls Main.
package worker

import (
	"bytes"
	"context"
	"encoding/gob"
	"log"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/internal/engine/worker/heap"
)

// Worker implements live.Worker.
type Worker struct {
	requests *gob.Decoder
	hello    wire.Hello
	loader   Loader
	text     func(value any) string

	sending        sync.Mutex
	stdout, stderr *os.File // private copies, which a cell cannot close
	encoded        bytes.Buffer
	encoder        *gob.Encoder

	flags commandLine

	drawing sync.Mutex
	drawn   chan wire.Request

	ctx    *context.Context // the predeclared one
	cancel context.CancelFunc
	job    atomic.Pointer[job] // the latest

	explorers explorers
	origins   sync.Map // from the mark of a job's goroutines to the name of its cell
}

// Loader brings cells into the process.
type Loader interface {
	Load(plugin string) error
	// Globals is where the plugins keep their variables, and Symbol names the one at an address, if it can.
	Globals() []heap.Region
	Symbol(address uintptr) string
}

// Linked is the Loader of cells that are part of the program.
type Linked struct{}

// Load implements Loader.
func (Linked) Load(string) error { return nil }

// Globals implements Loader.
func (Linked) Globals() []heap.Region { return nil }

// Symbol implements Loader.
func (Linked) Symbol(uintptr) string { return "" }

// Main is the whole program. The text function prints a value within bounds, and connect is given a [Frontend].
// That has no type here, or each document would compile the generic types in a Worker again.
//
//go:noinline
func Main(loader Loader, text func(value any) string, connect func(frontend any)) {
	w := start(loader, text)
	connect(Frontend{w})
	w.serve()
}

// start takes over the standard streams and becomes the cells' host.
func start(loader Loader, text func(value any) string) *Worker {
	w := &Worker{loader: loader, text: text, drawn: make(chan wire.Request, 1), ctx: live.Bind[context.Context](live.ContextSlot, "ctx")}
	w.encoder = gob.NewEncoder(&w.encoded)
	w.job.Store(newJob(wire.Request{}))

	var requests *os.File
	requests, w.stdout, w.stderr = takeStdio()
	w.requests = gob.NewDecoder(requests)
	if err := w.requests.Decode(&w.hello); err != nil {
		w.quit()
	}
	live.Host = w
	log.SetOutput(logStream{w})
	return w
}

// serve answers requests until the engine goes away, and then ends the process.
func (w *Worker) serve() {
	// An interrupt sends SIGINT to the whole process group.
	// Catching SIGPIPE keeps a print from ending the process before quit has cleaned up.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGPIPE)
	for {
		var request wire.Request
		if err := w.requests.Decode(&request); err != nil {
			w.quit()
		}
		switch request.Action {
		case wire.Interrupt:
			w.job.Load().interrupt(nil)
		case wire.Input:
			select {
			case w.job.Load().input <- request:
			default: // its cell has ended
			}
		case wire.Ping:
			go w.send(wire.Event{Topic: wire.Pong}) // which may wait for the engine, while requests must not
		case wire.Drawn:
			w.drawn <- request
		case wire.Outdate:
			w.explorers.outdate(request.Move)
		case wire.Forget:
			w.explorers.forget(request.Text)
		default:
			j := newJob(request)
			j.notes.to = w.stderr
			w.job.Store(j)
			go w.supervise(j)
		}
	}
}

// quit cleans up for an engine that was killed before it could.
func (w *Worker) quit() {
	if w.hello.TempDir != "" {
		_ = os.RemoveAll(w.hello.TempDir)
	}
	signalGroup(syscall.SIGKILL)
	os.Exit(0)
}

func (w *Worker) send(event wire.Event) {
	w.sending.Lock()
	defer w.sending.Unlock()
	w.encoded.Reset()
	if w.encoder.Encode(event) != nil ||
		wire.WriteMessage(w.stderr, w.hello.Marker, nil) != nil ||
		wire.WriteMessage(w.stdout, w.hello.Marker, w.encoded.Bytes()) != nil {
		w.quit()
	}
}
