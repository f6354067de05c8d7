package worker

import (
	"flag"
	"os"
	"reflect"
	"runtime/debug"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// commandLine lets each cell use package flag as if it were a program of its own, with the flags of earlier cells.
type commandLine struct {
	hasArgs bool            // a command has set os.Args
	earlier map[string]bool // the flags of earlier cells
	undo    []func()        // for the values that the last parse changed
	parser  *job            // of the last parse
}

// begin readies it for a cell.
func (c *commandLine) begin(args []string) {
	if (args != nil || c.hasArgs) && len(os.Args) > 0 {
		os.Args, c.hasArgs = append(os.Args[:1:1], args...), args != nil
	}
	c.earlier = map[string]bool{}
	flag.VisitAll(func(f *flag.Flag) { c.earlier[f.Name] = true })
}

// ResetFlags implements live.Worker.
func (*Worker) ResetFlags() { flag.CommandLine = flag.NewFlagSet(os.Args[0], flag.PanicOnError) }

// FreeFlag implements live.Worker.
func (w *Worker) FreeFlag(name string) string {
	if w.flags.earlier[name] {
		delete(w.flags.earlier, name)
		renewFlags(name)
	}
	return name
}

// renewFlags starts the set again, without some flags and with none marked as set. Package flag has no way to do either.
func renewFlags(without ...string) {
	old := *flag.CommandLine
	*flag.CommandLine = *flag.NewFlagSet(old.Name(), old.ErrorHandling())
	flag.CommandLine.Usage = old.Usage
	if old.Output() != os.Stderr {
		flag.CommandLine.SetOutput(old.Output())
	}
	old.VisitAll(func(f *flag.Flag) {
		if !slices.Contains(without, f.Name) {
			flag.Var(f.Value, f.Name, f.Usage)
			flag.Lookup(f.Name).DefValue = f.DefValue
		}
	})
}

// ParseFlags implements live.Worker.
func (w *Worker) ParseFlags() {
	c, set := &w.flags, flag.CommandLine
	if j := w.job.Load(); c.parser != j {
		for _, undo := range slices.Backward(c.undo) {
			undo()
		}
		if c.undo != nil {
			renewFlags()
		}
		c.undo, c.parser = nil, j
	}
	before := map[string]reflect.Value{}
	set.VisitAll(func(f *flag.Flag) { before[f.Name] = copyOf(f.Value) })

	name, handling := set.Name(), set.ErrorHandling()
	set.Init("this cell", flag.ContinueOnError)
	err := set.Parse(os.Args[min(1, len(os.Args)):])
	set.Init(name, handling)

	if len(os.Args) > 1 {
		set.Visit(func(f *flag.Flag) {
			was, parsed := before[f.Name], f.Value.String()
			c.undo = append(c.undo, func() {
				if was.IsValid() && f.Value.String() == parsed { // else a cell has assigned to it since
					reflect.ValueOf(f.Value).Elem().Set(was)
				}
			})
		})
	}
	if err != nil && handling != flag.ContinueOnError {
		w.end(&wire.Fault{Cause: wire.BadFlags, Message: err.Error(), Stack: string(debug.Stack())})
	}
}

// copyOf is a copy of what a flag's value points to, or the zero Value.
func copyOf(value flag.Value) reflect.Value {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		return reflect.Value{}
	}
	saved := reflect.New(v.Type().Elem()).Elem()
	saved.Set(v.Elem())
	return saved
}
