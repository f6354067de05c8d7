package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// wrappers are the commands that become Go, so that they mean the same in a notebook and in a document.
var wrappers = map[string]bool{"%%": true, "%args": true, "%exec": true, "%test": true, "%timeit": true, "%%timeit": true}

func (c command) refuse(err error) error {
	return &check.Error{Problems: []scanner.Error{{Pos: c.pos, Msg: err.Error()}}}
}

// expand makes plain Go of a script, once its other commands have been planned.
func (s *Session) expand(ctx context.Context, sc *script) error {
	entry, err := sc.takeArguments()
	if err != nil {
		return err
	}
	if sc.source = sc.source.ListValues(); sc.wrappers == nil {
		return nil
	}
	cell, err := syntax.NewSet().Parse(sc.source)
	if err != nil {
		return nil //nolint:nilerr // translating reports it, and more code would only blur it
	}
	if entry != nil && entry.Name == "%%" && s.program.MainHides(cell) {
		sc.source = sc.source.Overwrite(entry.Start, "{ ").Insert(len(sc.source.Code), "\n}", entry.Start)
	}
	plain, void := sc.source, map[int]bool{}
	if sc.source, err = s.wrap(plain, cell, sc.wrappers, void); err != nil || !strings.Contains(sc.source.Code, keep) {
		return err
	}
	// Only the checker knows which of the calls to time have no value to keep.
	_, err = s.translate(ctx, sc.source, s.relay.notice)
	if refused, ok := errors.AsType[*check.Error](err); ok {
		for _, problem := range refused.Problems {
			void[problem.Pos.Line] = true // any other fault will be found again
		}
	}
	sc.source, err = s.wrap(plain, cell, sc.wrappers, void)
	return err
}

// takeArguments sets the script's arguments, and marks the place of %% or %exec, which it returns.
func (sc *script) takeArguments() (entry *command, err error) {
	for _, c := range sc.wrappers {
		if c.Name != "%%" && c.Name != "%exec" && c.Name != "%args" {
			continue
		}
		args, err := words(c.Argument)
		switch {
		case err != nil:
			return nil, c.refuse(err)
		case c.Name == "%args" && len(sc.wrappers) == 1 && !hasCode(sc.source.Code):
			return nil, c.refuse(errors.New("%args holds for its own cell alone; put it with the code that reads the arguments"))
		case c.Name == "%args":
			sc.args = args
			continue
		case entry != nil:
			return nil, c.refuse(fmt.Errorf("a cell may have one %%%%, %%main or %%exec, and line %d has it", entry.pos.Line))
		case c.Name == "%exec" && (len(args) == 0 || !syntax.IsExpression(args[0])):
			return nil, c.refuse(errors.New("%exec needs a function, as in %exec run -n=3"))
		case c.Name == "%exec":
			args = args[1:]
		}
		if entry = &c; len(args) > 0 {
			sc.args = args
		}
		sc.source = sc.source.Overwrite(c.Start, "{}")
		sc.source.MainLine = c.pos.Line
	}
	return entry, nil
}

// wrap inserts the code of each command. Later lines go first, which leaves the offsets of earlier ones as they are.
func (s *Session) wrap(plain syntax.Source, cell *syntax.Cell, commands []command, void map[int]bool) (source syntax.Source, err error) {
	source = plain
	for i, c := range slices.Backward(commands) {
		switch {
		case c.Name == "%exec":
			args, _ := words(c.Argument)
			source = source.Insert(c.End, "; "+args[0]+"()", c.Start)
		case c.Name == "%%timeit" && i < len(commands)-1:
			err = fmt.Errorf("%%%%timeit times the rest of the cell; put %s above it", commands[i+1].Name)
		case c.Name == "%timeit", c.Name == "%%timeit":
			source, err = timeit(source, plain.Code, c, void)
		case c.Name == "%test":
			source, err = s.test(source, cell, c)
		}
		if err != nil {
			return source, c.refuse(err)
		}
	}
	return source, nil
}

// importLive imports one of the packages below live, under a generated name.
func importLive(source syntax.Source, pkg string, c command) syntax.Source {
	return source.Insert(len(source.Code), fmt.Sprintf("\nimport %s %q", syntax.GeneratedPrefix+pkg, emit.LivePath+"/"+pkg), c.Start)
}

const keep = syntax.GeneratedPrefix + "timeit.Keep("

var timeitOption = regexp.MustCompile(`-([nr])\s*0*(\d+)`)

// timeit puts a loop around a statement, or around the rest of the cell. The lines in void have no value.
func timeit(source syntax.Source, code string, c command, void map[int]bool) (syntax.Source, error) {
	options := map[string]string{}
	for _, match := range timeitOption.FindAllStringSubmatch(c.Argument, -1) {
		if options[match[1]] = match[2]; match[2] == "0" || len(match[2]) > 9 {
			return source, fmt.Errorf("-%s must be from 1 to 999999999", match[1])
		}
	}
	line, _, _ := strings.Cut(code[c.End:], "\n")
	switch {
	case strings.HasPrefix(strings.TrimSpace(line), "-") && !strings.HasPrefix(strings.TrimSpace(line), "-("):
		return source, errors.New("the options of %timeit are -n LOOPS and -r RUNS")
	case c.Name == "%%timeit" && hasCode(line):
		return source, errors.New("%%timeit times the lines below it; put other code above it")
	case c.Name == "%timeit" && !hasCode(line), !hasCode(code[c.End:]):
		return source, errors.New("there is nothing to time; write %timeit f(x), or %%timeit above the lines to time")
	}
	start, end := c.End, syntax.StatementsEnd(code, c.End)
	last := start // of the statements to time
	if c.Name == "%%timeit" {
		if below, _ := syntax.NewSet().Parse(syntax.Source{Code: code[start:]}); len(below.Funcs)+len(below.Imports) > 0 {
			return source, errors.New("%%timeit times statements; put imports and functions above it")
		}
		for next := syntax.StatementsEnd(code, end); next > end && !strings.HasPrefix(strings.TrimSpace(code[end:]), "}"); next = syntax.StatementsEnd(code, end) {
			last, end = end, next
		}
	}
	last = end - len(strings.TrimLeft(code[last:end], " \t\r\n"))
	source = importLive(source, "timeit", c).Insert(end, "}", c.Start)
	if syntax.IsExpression(code[last:end]) && !void[source.Position(last).Line] { // the compiler would drop an unused value, and the work for it
		source = source.Insert(end, ")", c.Start).Insert(last, keep, c.Start)
	}
	loop := fmt.Sprintf("for %[1]stimer := %[1]stimeit.Start(%s, %s); %[1]stimer.Next(); {", syntax.GeneratedPrefix, cmp.Or(options["n"], "0"), cmp.Or(options["r"], "0"))
	return source.Insert(start, loop, c.Start), nil
}

// test adds the call that runs tests. Without flags they are the cell's own, if it has any, as in GoNB.
func (s *Session) test(source syntax.Source, cell *syntax.Cell, c command) (syntax.Source, error) {
	const pkg = syntax.GeneratedPrefix + "gotest"
	flags, err := words(c.Argument)
	if err != nil {
		return source, err
	}
	if strings.Contains(source.Code, pkg) {
		return source, errors.New("a cell may have one %test")
	}
	all, own := s.program.Tests(cell)
	if len(all) == 0 {
		return source, errors.New("there is nothing to test; declare func TestName(t *testing.T) or func BenchmarkName(b *testing.B)")
	}
	if flags == nil {
		flags = []string{"-v"}
		if own != nil {
			all = own
		}
		if own != nil || !slices.ContainsFunc(all, func(name string) bool { return strings.HasPrefix(name, "Test") }) {
			flags = append(flags, "-bench=.")
		}
	}
	var call strings.Builder
	fmt.Fprintf(&call, "\n%s.Run(%s", pkg, strconv.Quote(strings.Join(flags, "\x00")))
	for _, name := range all {
		switch {
		case name == "TestMain", strings.HasPrefix(name, "Example"), strings.HasPrefix(name, "Fuzz"):
			fmt.Fprintf(&call, ", %s.Unsupported(%q)", pkg, name)
		case strings.HasPrefix(name, "Test"):
			fmt.Fprintf(&call, ", %s.Test(%q, %[2]s)", pkg, name)
		default:
			fmt.Fprintf(&call, ", %s.Benchmark(%q, %[2]s)", pkg, name)
		}
	}
	source = importLive(source, "gotest", c)
	return source.Insert(len(source.Code), call.String()+")", c.Start), nil
}
