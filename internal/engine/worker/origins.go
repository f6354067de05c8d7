package worker

import (
	"io"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// origins maps the goroutines that have outlived their cells to those cells' names.
type origins map[uint64]string

// creatorOf reads the number in "created by f in goroutine 7". It is 0 if there is none, as for a timer's function.
func creatorOf(stack string) uint64 {
	_, line, _ := strings.Cut(stack, "\ncreated by ")
	line, _, _ = strings.Cut(line, "\n")
	_, digits, _ := strings.Cut(line, " in goroutine ")
	id, _ := strconv.ParseUint(digits, 10, 64)
	return id
}

// originsAfter finds them as the next job starts. A goroutine that is new since j started
// belongs where its creator does, or else to j. The worker's own belong to no cell.
func (j *job) originsAfter(stacks []string) origins {
	creators := map[uint64]uint64{}
	for _, stack := range stacks {
		if !strings.Contains(stack, "\ncreated by "+ownFunctions) && !strings.Contains(stack, "\ncreated by os/signal.") {
			creators[goroutineOf(stack)] = creatorOf(stack)
		}
	}
	found := origins{}
	for id := range creators {
		ancestor := id
		for ancestor != 0 && !j.elders[ancestor] {
			ancestor = creators[ancestor]
		}
		if cell := j.origins[ancestor]; cell != "" {
			found[id] = cell
		} else if ancestor != id && j.elders != nil && j.request.Cell != "" {
			found[id] = j.request.Cell
		}
	}
	return found
}

// origin names the earlier cell that started the calling goroutine. It is empty for the latest cell, and where nothing is known.
func (w *Worker) origin() string {
	j := w.job.Load()
	if len(j.origins) == 0 || j.request.Unattended || onCellGoroutine() {
		return ""
	}
	if id := currentGoroutine(); j.elders[id] {
		return j.origins[id]
	}
	return j.origins[creatorOf(string(debug.Stack()))]
}

// lateStream sends a goroutine's text to the cell that started it.
type lateStream struct {
	worker *Worker
	topic  wire.Topic
	cell   string
}

func (s lateStream) Write(text []byte) (int, error) {
	s.worker.send(wire.Event{Topic: s.topic, Bytes: text, Cell: s.cell})
	return len(text), nil
}

// The streams that the process started with. A cell that replaces them gets what is printed.
var firstStdout, firstStderr = os.Stdout, os.Stderr

func (w *Worker) stream(file *os.File) io.Writer {
	topic := wire.LateStdout
	if file == firstStderr {
		topic = wire.LateStderr
	} else if file != firstStdout {
		return file
	}
	if cell := w.origin(); cell != "" {
		return lateStream{w, topic, cell}
	}
	return file
}

// Stdout implements live.Worker.
func (w *Worker) Stdout() io.Writer { return w.stream(os.Stdout) }

// Stderr implements live.Worker.
func (w *Worker) Stderr() io.Writer { return w.stream(os.Stderr) }

// logStream is the output of package log.
type logStream struct{ worker *Worker }

func (s logStream) Write(text []byte) (int, error) { return s.worker.stream(firstStderr).Write(text) }
