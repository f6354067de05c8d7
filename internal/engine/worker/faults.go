package worker

import (
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
	"github.com/tandem-notebook/tandem/internal/engine/worker/migrate"
)

func (w *Worker) panicFault(value any) *wire.Fault {
	fault := &wire.Fault{Cause: wire.Panicked, Message: w.text(value), Stack: string(debug.Stack())}
	if failed, ok := value.(*runtime.TypeAssertionError); ok {
		fault.Had, fault.Wanted = typesIn(failed, "concrete"), typesIn(failed, "asserted")
	}
	return fault
}

// typesIn reads a field that the runtime does not export, and gives nothing if that has gone.
func typesIn(failed *runtime.TypeAssertionError, field string) []string {
	if v := reflect.ValueOf(failed).Elem().FieldByName(field); v.Kind() == reflect.Pointer && !v.IsNil() {
		return migrate.UsersTypes(abi.TypeAt(v.UnsafePointer()))
	}
	return nil
}

// Panicked implements live.Worker.
func (w *Worker) Panicked(value any) { w.blame(w.panicFault(value)) }

// blame reports a goroutine's end. As in a program, that ends the cell
// that started the goroutine, which might otherwise wait for it forever.
func (w *Worker) blame(fault *wire.Fault) {
	if j := w.job.Load(); !j.request.Unattended && !j.owns(currentGoroutine()) || !j.interrupt(fault) {
		w.send(wire.Event{Topic: wire.GoroutinePanic, Fault: fault})
	}
}

// Fatal implements live.Worker. As in a program, deferred calls do not run, so the goroutine stays where it is.
func (w *Worker) Fatal(message string) {
	w.end(&wire.Fault{Cause: wire.Fatal, Message: strings.TrimSpace(w.text(message)), Stack: string(debug.Stack())})
}

// end fails the cell where a program would exit.
func (w *Worker) end(fault *wire.Fault) {
	if j := w.job.Load(); onCellGoroutine() && j.owns(currentGoroutine()) {
		j.fault = fault
		close(j.finished)
	} else {
		w.blame(fault)
	}
	parkForEver()
}

//go:noinline
func parkForEver() { select {} }

func isParked(frames []wire.Frame) bool {
	return len(frames) > 0 && strings.HasSuffix(frames[0].Function, "/worker.parkForEver")
}
