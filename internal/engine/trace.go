package engine

import (
	"cmp"
	"fmt"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// The names of failures.
const (
	compileError = "compile error"
	panicked     = "panic"
	failed       = "error"
	interrupted  = "interrupted"
	crashed      = "crash"
)

func newFailure(name string, pos token.Position, message string) *Failure {
	return &Failure{Name: name, Problems: []Problem{{pos, message}}}
}

// tracer turns the runtime's stack traces into what the user typed.
type tracer struct {
	files sync.Map // from the compiler's name for a cell's file to the user's
}

func (t *tracer) know(file string) { t.files.Store(emit.DirectiveFile(file), file) }

// named puts cells' names in place of those that the compiler was given, which a program can print.
func (t *tracer) named(text string) string {
	return emit.FileAliases.ReplaceAllStringFunc(text, func(alias string) string {
		file, _ := t.userFile(alias)
		return cmp.Or(file, alias)
	})
}

// plain words a message of the compiler or the runtime in the user's terms.
func (t *tracer) plain(message string) string { return t.named(emit.Plain(message)) }

func (t *tracer) userFile(name string) (string, bool) {
	file, ok := t.files.Load(name)
	if !ok {
		return "", false
	}
	return file.(string), true
}

var (
	// closureName matches what the compiler adds to the names of nested and generic functions.
	closureName = regexp.MustCompile(`\.(func|gowrap|deferwrap)\d+(\.\d+)*|-range\d+|\[\.\.\.\]|_tandem\d+|` + emit.RunFunc + `\d+`)
)

// frames lists the user's calls, and those of the libraries between them.
// It also returns the innermost place in a cell.
func (t *tracer) frames(stack string) (frames []Frame, innermost token.Position) {
	lastOwn := 0
	for _, call := range wire.Frames(stack) {
		function, file := call.Function, call.File
		frame := Frame{Pos: token.Position{Filename: file, Line: call.Line}, Function: closureName.ReplaceAllString(path.Base(function), "")}
		own, inCell := t.userFile(file)
		switch {
		case inCell:
			frame.Pos.Filename, frame.Function = own, strings.Trim(closureName.ReplaceAllString(emit.Plain(function), ""), ".")
			innermost = cmp.Or(innermost, frame.Pos)
		case function == "panic", strings.HasPrefix(function, "runtime"), strings.HasPrefix(function, "internal/"), strings.HasPrefix(function, "reflect."),
			strings.HasPrefix(function, wire.UnitPrefix), strings.HasPrefix(function, toolchain.Module+"/internal/"),
			strings.HasPrefix(function, toolchain.Module+"/pkg/display."), strings.HasPrefix(function, toolchain.Module+"/pkg/explore."):
			continue
		default:
			frame.Pos.Filename = path.Base(file)
		}
		if frames = append(frames, frame); inCell {
			lastOwn = len(frames)
		}
	}
	const most = 20
	frames = slices.Compact(frames[:lastOwn])
	if len(frames) > most {
		frames = slices.Delete(frames, most/2, len(frames)-most/2)
	}
	if len(frames) == 1 && frames[0].Function == "" {
		frames = nil // the message has that place already
	}
	return frames, innermost
}

// failure words a fault. The place is the fallback for one without a stack.
func (t *tracer) failure(fault *wire.Fault, place token.Position) *Failure {
	trace, pos := t.frames(fault.Stack)
	name, message := failed, fault.Message
	switch fault.Cause {
	case wire.Panicked:
		if !strings.Contains(fault.Stack, emit.LivePath+".Must[") {
			name, message = panicked, "panic: "+message
		}
	case wire.Fatal:
		message = "log.Fatal: " + message
	case wire.Interrupted:
		name, message = interrupted, "interrupted"
	case wire.Abandoned:
		name, message = interrupted, "interrupted, but this call cannot be stopped: it goes on in the background until it returns or the kernel restarts"
	case wire.NotLoaded:
		message = "the cell cannot be loaded: " + message + "; %reset starts a new process"
	}
	f := newFailure(name, cmp.Or(pos, place), t.plain(message+fault.Where))
	f.Trace = trace
	return f
}

var (
	crashReason    = regexp.MustCompile(`(?m)^(?:fatal error: (.*)|(panic: .*|SIG[A-Z]+: .*))$`)
	crashGoroutine = regexp.MustCompile(`(?ms)^goroutine [1-9].*?(?:\n\n|\z)`)
)

// death words the end of a worker.
func (t *tracer) death(p *process, place token.Position) *Failure {
	reason := p.cmd.ProcessState.String()
	if match := crashReason.FindStringSubmatch(p.crash); match != nil {
		reason = t.plain(match[1] + match[2])
	} else if reason == "signal: killed" {
		reason += ", as when memory runs out"
	}
	trace, pos := t.frames(crashGoroutine.FindString(p.crash))
	f := newFailure(crashed, cmp.Or(pos, place), fmt.Sprintf("the process that runs cells has ended (%s), so all variables were lost", reason))
	f.Trace = trace
	return f
}

var compilerLine = regexp.MustCompile(`(?m)^(.+?):(\d+)(?::(\d+))?: (.*)$`)

// refusal words an error that only the compiler finds, such as an array too large.
func (t *tracer) refusal(output string, place token.Position) *Failure {
	match := compilerLine.FindStringSubmatch(output)
	if match == nil {
		return newFailure(compileError, place, t.plain(output))
	}
	if file, ok := t.userFile(match[1]); ok {
		place.Filename = file
		place.Line, _ = strconv.Atoi(match[2])
		place.Column, _ = strconv.Atoi(match[3])
	}
	return newFailure(compileError, place, t.plain(match[4]))
}
