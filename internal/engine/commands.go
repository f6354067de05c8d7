package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/complete"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

const help = `Commands stand at the start of a line. These run before the cell's Go:

  %help                  show this
  NAME?  NAME??          describe a name; with ??, show a cell's code for it
  %cd DIR                change folder; without DIR, go back to the document's
  %pwd                   show the folder
  %env NAME=VALUE        set an environment variable; with NAME alone, or nothing, show
  %who  %ls              list what cells have declared; %ls adds methods and imports
  %rm NAME...            forget names
  %reset                 forget all of them, and start a new process
  %get MODULE@VERSION    choose the version of a module to import
  !COMMAND or $COMMAND   run a shell command; \ continues it on the next line

These say how the Go runs:

  %% ARGS or %main ARGS  parse flags here, and go on with the statements below
  %args ARGS             set os.Args for this cell
  %exec FUNC ARGS        parse flags, and call a function
  %test FLAGS            run this cell's tests and benchmarks, or else all tests
  %time                  say how long the cell runs
  %timeit STATEMENT      time a statement over many runs; %%timeit times the rest of the cell

These come first, and take the rest of the cell as text:

  %%writefile [-a] FILE  write it to a file, or append it
  %%bash  %%sh           run it as a script
  %%script COMMAND       give it to a command as input

Predeclared: ctx (cancelled by an interrupt), must(v, err), Display(v) and display.
`

var commandNames = []string{
	"%%bash", "%%script", "%%sh", "%%timeit", "%%writefile", "%args", "%cd", "%env", "%exec", "%get", "%help",
	"%ls", "%main", "%pwd", "%reset", "%rm", "%test", "%time", "%timeit", "%who",
}

// effect is what is left to do of a command when its cell's turn comes.
type effect func(ctx context.Context) *Failure

func (s *Session) say(kind Kind, text string) effect {
	return func(context.Context) *Failure {
		if text != "" {
			s.relay.text(kind, text)
		}
		return nil
	}
}

// ask leaves a command to the worker. If that succeeds, then, unless nil, gets the answer.
func (s *Session) ask(c command, request wire.Request, then func(answer string)) effect {
	return func(ctx context.Context) *Failure {
		done, failure := s.request(ctx, request, c.pos)
		if failure == nil && then != nil {
			then(done.Text)
		}
		return failure
	}
}

// plan does the part of a command that affects how later code is compiled.
func (s *Session) plan(ctx context.Context, c command) (effect, error) {
	if err := misplaced(c); err != nil {
		return nil, err
	}
	lines := func(all []string) string { return strings.Join(append(all, ""), "\n") }
	switch c.Name {
	case noteCommand:
		return s.say(Stderr, wire.NoticePrefix+c.Argument+"\n"), nil
	case "%help":
		return s.say(Stdout, help), nil
	case "%go111module", "%autoget": // gophernotes' and GoNB's switches for what is always on
		return s.say(Stdout, ""), nil
	case "?", "??":
		text := complete.Describe(ctx, s.program.Scope(), c.above, c.Argument, c.Name == "??")
		if text == "" {
			return nil, errors.New("undefined: " + c.Argument)
		}
		return s.say(Stdout, text+"\n"), nil
	case "%who":
		return s.say(Stdout, lines(s.program.Names())), nil
	case "%ls":
		if c.Argument != "" {
			return nil, errors.New("%ls lists what cells have declared, and takes no arguments; !ls lists files")
		}
		return s.say(Stdout, lines(slices.Concat(s.program.Imports(), s.program.Names(), s.program.Methods()))), nil
	case "%rm":
		if c.Argument == "" {
			return nil, errors.New("%rm needs the names to forget; %ls lists them")
		}
		return s.say(Stdout, ""), s.program.Forget(strings.Fields(strings.ReplaceAll(c.Argument, ",", " ")))
	case "%get":
		return s.planGet(ctx, strings.Fields(c.Argument))
	case "%reset":
		if c.Argument == "go.mod" {
			return nil, errors.New("cells have no go.mod to reset; %get MODULE@none drops a version, and %reset alone forgets all names")
		}
		s.forget()
		return func(context.Context) *Failure { s.stop(); return nil }, nil
	case "%cd":
		return s.ask(c, wire.Request{Action: wire.Chdir, Text: cmp.Or(expandHome(unquote(c.Argument)), s.config.Dir)}, func(dir string) { s.dir = dir }), nil
	case "%pwd":
		return s.ask(c, wire.Request{Action: wire.Chdir, Text: "."}, func(dir string) { s.relay.text(Stdout, dir+"\n") }), nil
	case "%env":
		return s.planEnv(c), nil
	case "!":
		if line, ok := strings.CutPrefix(c.Argument, "*"); ok {
			return s.planInBuildFolder(ctx, line)
		}
		return s.ask(c, wire.Request{Action: wire.Shell, Text: c.Argument}, nil), nil
	case "%%writefile":
		return s.planWrite(c)
	case "%%bash", "%%sh", "%%script":
		return s.planScript(c)
	}
	return nil, unknownCommand(c.Name)
}

// misplaced refuses a command that would not run where it stands.
func misplaced(c command) error {
	switch {
	case c.Name != "!" && c.Name[0] == '%' && c.Name != "%go111module" && !slices.Contains(commandNames, c.Name):
		return nil // it has a message of its own
	case c.TakesText() && !c.first:
		return fmt.Errorf("%s takes its whole cell, so it must be the first line", c.Name)
	case c.Late && c.Name == "%time":
		return errors.New("%time times a whole cell; put it above the statements, or use %timeit")
	case c.Late && c.Name[0] != '?':
		return errors.New("this command would run before the statements above it; move it above them, or to the next cell")
	}
	return nil
}

func (s *Session) planGet(ctx context.Context, queries []string) (effect, error) {
	if len(queries) == 0 {
		return nil, errors.New("%get needs a module, as in %get example.com/m@v1.2.3")
	}
	var notes []string
	for _, query := range queries {
		note, err := s.get(ctx, query)
		if err != nil {
			return nil, err
		}
		notes = append(notes, note)
	}
	return s.say(Stderr, strings.Join(notes, "")), nil
}

func (s *Session) planEnv(c command) effect {
	i := strings.IndexAny(c.Argument, "= \t")
	if i < 0 {
		return s.ask(c, wire.Request{Action: wire.Env, Text: c.Argument}, nil)
	}
	assignment := c.Argument[:i] + "=" + unquote(strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(c.Argument[i:]), "=")))
	s.workspace.Setenv(assignment)
	s.builder.Refresh()
	return s.ask(c, wire.Request{Action: wire.Env, Text: assignment}, func(string) { s.env = append(s.env, assignment) })
}

// text is a command's body as a file would hold it.
func (c command) text() []byte {
	if c.Body == "" || strings.HasSuffix(c.Body, "\n") {
		return []byte(c.Body)
	}
	return []byte(c.Body + "\n")
}

func (s *Session) planScript(c command) (effect, error) {
	args, err := words(c.Argument)
	if err != nil {
		return nil, err
	}
	if c.Name != "%%script" {
		args = slices.Insert(args, 0, c.Name[2:])
	}
	if len(args) == 0 {
		return nil, errors.New("%%script needs a command, as in %%script python3")
	}
	c.Body = strings.ReplaceAll(c.Body, "\r\n", "\n") // a shell would take \r for part of a word
	return s.ask(c, wire.Request{Action: wire.Script, Args: args, Bytes: c.text()}, nil), nil
}

func (s *Session) planWrite(c command) (effect, error) {
	args, err := words(c.Argument)
	if err != nil {
		return nil, err
	}
	action, verb := wire.Write, "wrote "
	if i := slices.IndexFunc(args, func(arg string) bool { return arg == "-a" || arg == "--append" }); i >= 0 {
		action, verb, args = wire.Append, "appended to ", slices.Delete(args, i, i+1)
	}
	if len(args) != 1 {
		return nil, errors.New(`%%writefile needs one file, as in %%writefile data.csv or %%writefile -a "my notes.txt"`)
	}
	var changed string
	write := s.ask(c, wire.Request{Action: action, Text: expandHome(args[0]), Bytes: c.text()}, func(path string) { changed = path })
	return func(ctx context.Context) *Failure {
		if failure := write(ctx); failure != nil {
			return failure
		}
		if s.mode != toolchain.Plugin && changed != "" && s.isCompiledIn(changed) {
			return newFailure(failed, c.pos, args[0]+" has changed, but a document's packages are compiled before any cell runs; render it again")
		}
		return s.say(Stdout, verb+args[0]+"\n")(ctx)
	}, nil
}

// isCompiledIn reports whether a file is Go in the folder of a package of the user's that cells import.
func (s *Session) isCompiledIn(path string) bool {
	dir, err := os.Stat(filepath.Dir(path))
	if err != nil || filepath.Ext(path) != ".go" {
		return false
	}
	for _, p := range s.builder.Closure(s.loaded...) {
		for _, file := range p.LocalFiles() {
			if other, err := os.Stat(filepath.Dir(file)); err == nil && filepath.Ext(file) == ".go" && os.SameFile(dir, other) {
				return true
			}
		}
	}
	return false
}

func unquote(text string) string {
	if n := len(text); n >= 2 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		return text[1 : n-1]
	}
	return text
}

func expandHome(path string) string {
	if home, err := os.UserHomeDir(); err == nil && (path == "~" || strings.HasPrefix(path, "~/")) {
		return filepath.Join(home, path[1:])
	}
	return path
}
