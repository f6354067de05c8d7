package worker

import (
	"io"
	"os"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// A goroutine's profiler labels are all that it inherits from the one that started it, and they cost nothing to read.
// The runtime keeps these two for outside use; see go.dev/issue/67401.

//go:linkname setLabels runtime/pprof.runtime_setProfLabel
func setLabels(labels unsafe.Pointer)

//go:linkname getLabels runtime/pprof.runtime_getProfLabel
func getLabels() unsafe.Pointer

// noLabels is an empty set of labels to the runtime and its profiler. Its address marks the goroutines of one job.
type noLabels [8]uintptr

// markGoroutines says that the calling goroutine, and all that come from it, belong to a job of a notebook's cell.
func (w *Worker) markGoroutines(j *job) {
	if !j.request.Unattended && j.origin != "" {
		w.origins.Store(unsafe.Pointer(j.mark), j.origin)
		setLabels(unsafe.Pointer(j.mark))
	}
}

// origin names the cell that started the calling goroutine, if that has outlived its cell or its move.
// It is empty for any other, and where nothing is known.
func (w *Worker) origin() string {
	j, mark := w.job.Load(), getLabels()
	if mark == nil || mark == unsafe.Pointer(j.mark) && !j.isPastMove() {
		return ""
	}
	found, _ := w.origins.Load(mark)
	cell, _ := found.(string)
	return cell
}

// isPastMove tells a move that has ended. Unlike a cell, it does not get what is printed later.
func (j *job) isPastMove() bool {
	select {
	case <-j.finished:
		return j.request.Action == wire.Move
	default:
		return false
	}
}

// The streams that the process started with. A cell that replaces them gets what is printed.
var firstStdout, firstStderr = os.Stdout, os.Stderr

// write sends a late goroutine's text to the cell that started it, and any other to the file.
func (w *Worker) write(file *os.File, text []byte) (int, error) {
	cell := w.origin()
	switch {
	case cell != "" && file == firstStdout:
		w.send(wire.Event{Topic: wire.LateStdout, Bytes: text, Cell: cell})
	case cell != "" && file == firstStderr:
		w.send(wire.Event{Topic: wire.LateStderr, Bytes: text, Cell: cell})
	default:
		return file.Write(text)
	}
	return len(text), nil
}

// These look at package os only when they write, since an argument or a later statement may change it before a print's call is made.
type (
	stdoutStream struct{ worker *Worker }
	stderrStream struct{ worker *Worker }
)

func (s stdoutStream) Write(text []byte) (int, error) { return s.worker.write(os.Stdout, text) }
func (s stderrStream) Write(text []byte) (int, error) { return s.worker.write(os.Stderr, text) }

// Stdout implements live.Worker.
func (w *Worker) Stdout() io.Writer { return stdoutStream{w} }

// Stderr implements live.Worker.
func (w *Worker) Stderr() io.Writer { return stderrStream{w} }

// logStream is the output of package log.
type logStream struct{ worker *Worker }

func (s logStream) Write(text []byte) (int, error) { return s.worker.write(firstStderr, text) }
