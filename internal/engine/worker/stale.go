package worker

import (
	"fmt"
	"io"
	"path"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
	"github.com/tandem-notebook/tandem/internal/engine/worker/heap"
	"github.com/tandem-notebook/tandem/internal/engine/worker/migrate"
)

// notes are what a cell is told about earlier definitions, each once.
type notes struct {
	to   io.Writer // not os.Stderr, which a cell may have redirected
	said []string
}

func (n *notes) say(text string) {
	if !slices.Contains(n.said, text) {
		n.said = append(n.said, text)
		fmt.Fprintln(n.to, wire.NoticePrefix+text)
	}
}

func (n *notes) mention(prefix string) bool {
	return slices.ContainsFunc(n.said, func(text string) bool { return strings.HasPrefix(text, prefix) })
}

func (n *notes) sayOfGoroutine(place, what string) {
	if subject := "the goroutine started at " + place + " "; !n.mention(subject) {
		n.say(subject + what + "; stop it and start it again")
	}
}

// noteStaleCode says what the engine has found, and which goroutines are in code that the cell leaves behind.
func (j *job) noteStaleCode() {
	for _, text := range j.request.Notes {
		j.notes.say(text)
	}
	if len(j.request.Stale) == 0 {
		return
	}
	stacks := allStacks()
	if stacks == nil {
		j.notes.say("there are too many goroutines to tell which of them keep an earlier definition")
	}
	for _, stack := range stacks {
		frames := wire.Frames(stack)
		if isParked(frames) {
			continue
		}
		for _, frame := range frames {
			if keeps := j.keptAt(frame); keeps != "" && !frame.Creator {
				if creator := frames[len(frames)-1]; strings.HasPrefix(creator.Function, wire.UnitPrefix) {
					frame = creator
				}
				j.notes.sayOfGoroutine(fmt.Sprintf("%s:%d", frame.File, frame.Line), "keeps the earlier "+keeps)
			}
		}
	}
}

var literalName = regexp.MustCompile(`\.func\d+(\.\d+|-range\d+)*$`)

// keptAt gives the names whose earlier meaning the code at a place keeps.
func (j *job) keptAt(frame wire.Frame) string {
	literal := literalName.MatchString(frame.Function)
	var innermost *wire.Code
	for i, code := range j.request.Stale {
		if code.Literal == literal && code.Covers(frame.File, frame.Line) && (innermost == nil || code.To-code.From < innermost.To-innermost.From) {
			innermost = &j.request.Stale[i]
		}
	}
	if innermost == nil {
		return ""
	}
	return innermost.Keeps
}

// Migrate implements live.Worker. It moves all the values that it can reach
// to their new types, and then searches the whole process for the rest.
func (w *Worker) Migrate(change live.Migration) {
	j := w.job.Load()
	if err := abi.Check(); err != nil {
		panic(err)
	}
	for slot, pointer := range change.Retyped {
		live.Slot(slot).Pointer = pointer
	}
	others, own := otherGoroutines()
	types := migrate.NewTypes(change)
	walker := migrate.NewWalker(types, !others)
	var variables []*live.Variable
	for _, slot := range change.Slots {
		v := live.Slot(slot)
		if v == nil {
			continue
		}
		if left := walker.Walk(v.Pointer); !slices.Contains(change.Overwritten, slot) {
			variables = append(variables, v)
			for _, name := range left {
				j.notes.say(wire.HoldsNote(v.Name, wire.StaleValue+name))
			}
		}
	}

	finds, err := heap.Search(w.leftBehind(types, variables, own))
	if err != nil {
		var names []string
		for _, name := range slices.Concat(change.Replaced, change.Local) {
			names = append(names, name[strings.IndexByte(name, '.')+1:])
		}
		j.notes.say(fmt.Sprintf("closures, goroutines and libraries may hold values of the earlier type %s; Tandem cannot tell, because %v", strings.Join(slices.Compact(names), ", "), err))
	}
	for _, find := range finds {
		w.noteFind(find, variables)
	}
}

// leftBehind asks for the values and the closures that keep an earlier type.
func (w *Worker) leftBehind(types *migrate.Types, variables []*live.Variable, skip map[uint64]bool) heap.Query {
	j := w.job.Load()
	q := heap.Query{Types: map[uintptr]string{}, Skip: skip, Dir: w.hello.TempDir, Globals: w.loader.Globals()}
	for descriptor, name := range types.Old() {
		q.Types[uintptr(descriptor)] = wire.StaleValue + name
	}
	q.Table = func(iface, concrete reflect.Type) string {
		if types.Successor(concrete) != concrete {
			return wire.StaleValue + migrate.Describe(concrete)
		}
		if next := types.Successor(iface); next != iface && next != nil {
			return wire.StaleValue + migrate.Describe(iface)
		}
		return ""
	}
	if slices.ContainsFunc(j.request.Stale, func(code wire.Code) bool { return code.Literal }) {
		q.Code = func(entry uintptr) string {
			if frame, ok := frameAt(entry); ok && literalName.MatchString(frame.Function) && j.keptAt(frame) != "" {
				return wire.StaleFunction + j.keptAt(frame)
			}
			return ""
		}
	}
	for _, v := range variables {
		q.Variables = append(q.Variables, v.Address)
	}
	for _, v := range live.Slots() {
		q.Ignored = append(q.Ignored, v.Address, unsafe.Pointer(v))
	}
	return q
}

// frameAt describes an address in a cell's code.
func frameAt(pc uintptr) (frame wire.Frame, ok bool) {
	f := runtime.FuncForPC(pc)
	if f == nil {
		return frame, false
	}
	frame.Function = f.Name()
	frame.File, frame.Line = f.FileLine(pc)
	return frame, strings.HasPrefix(frame.Function, wire.UnitPrefix)
}

func (w *Worker) noteFind(find heap.Find, variables []*live.Variable) {
	notes := &w.job.Load().notes
	if i := slices.IndexFunc(variables, func(v *live.Variable) bool { return v.Address == find.Variable }); i >= 0 {
		if name := variables[i].Name; !strings.HasPrefix(find.What, wire.StaleFunction) || !notes.mention(name+" holds "+wire.StaleFunction) {
			notes.say(wire.HoldsNote(name, find.What))
		}
		return
	}
	if start, ok := frameAt(find.StartedAt - 1); ok {
		notes.sayOfGoroutine(fmt.Sprintf("%s:%d", start.File, start.Line), "holds "+find.What)
		return
	}
	holder := "a library"
	if symbol := w.loader.Symbol(find.Global); strings.Contains(symbol, ".") && !strings.HasPrefix(symbol, "runtime.") {
		folder, name := path.Split(symbol)
		holder = "package " + folder + name[:strings.IndexByte(name+".", '.')]
	}
	notes.say(holder + " holds " + find.What + "; give it a new one, or %reset")
}
