package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

const help = `A cell may start with commands, one to a line:

  %help                 show this
  %cd DIR               change folder; without DIR, go back to the document's
  %env NAME=VALUE       set an environment variable; with NAME alone, or nothing, show
  %who                  list what cells have declared
  %reset                forget all of it, and start a new process
  %time                 say how long the rest of the cell runs
  %get MODULE@VERSION   choose the version of a module to import
  !COMMAND or $COMMAND  run a shell command

Predeclared: ctx (cancelled by an interrupt), must(v, err), Display(v) and display.
`

var commandNames = []string{"%cd", "%env", "%get", "%help", "%reset", "%time", "%who"}

// command is one of a cell's leading lines.
type command struct {
	pos            token.Position
	name, argument string
}

// script is a cell split into commands and Go.
type script struct {
	commands []command
	source   syntax.Source // with the commands blanked
	timed    bool
}

func (s *Session) split(cell Cell) script {
	cell.Code = strings.TrimPrefix(cell.Code, "\ufeff") // pasted along with a file's text
	sc := script{source: cell.source()}
	offset := 0
	for line := range strings.Lines(cell.Code) {
		text := strings.TrimSpace(line)
		start := offset + strings.Index(line, text)
		c := command{pos: sc.source.Position(start)}
		offset += len(line)
		switch {
		case text == "" || strings.HasPrefix(text, "//"):
			continue
		case text[0] == '%':
			c.name = strings.Fields(text)[0]
			c.argument = strings.TrimSpace(text[len(c.name):])
		case text[0] == '$' || text[0] == '!' && !s.isNegation(text):
			c.name, c.argument = "!", text[1:]
		default:
			return sc
		}
		if c.name == "%time" {
			sc.timed, text = true, c.name // code may follow on its line
		} else {
			sc.commands = append(sc.commands, c)
		}
		sc.source.Code = sc.source.Code[:start] + syntax.Blank(text) + sc.source.Code[start+len(text):]
	}
	return sc
}

var negated = regexp.MustCompile(`^![!( ]*([\pL_][\pL\d_]*)(\.\w+\()?`)

// isNegation tells !done from !ls.
func (s *Session) isNegation(line string) bool {
	match := negated.FindStringSubmatch(line)
	if _, err := parser.ParseExpr(line); err != nil || match == nil || s.program == nil {
		return false
	}
	return s.program.Knows(match[1]) || match[2] != "" && s.program.KnowsPackage(match[1])
}

// effect is what is left to do of a command when its cell's turn comes.
type effect func(ctx context.Context) *Failure

// plan does the part of a command that affects how later code is compiled.
func (s *Session) plan(ctx context.Context, c command) (effect, error) {
	say := func(kind Kind, text string) (effect, error) {
		return func(context.Context) *Failure {
			if text != "" {
				s.relay.text(kind, text)
			}
			return nil
		}, nil
	}
	ask := func(action wire.Action, text string, then func(answer string)) (effect, error) {
		return func(ctx context.Context) *Failure {
			done, failure := s.request(ctx, wire.Request{Action: action, Text: text}, c.pos)
			if failure == nil {
				then(done.Text)
			}
			return failure
		}, nil
	}
	switch c.name {
	case "%help":
		return say(Stdout, help)
	case "%go111module": // gophernotes' switch; modules are always on
		return say(Stdout, "")
	case "%who":
		return say(Stdout, strings.Join(append(s.program.Names(), ""), "\n"))
	case "%get":
		if c.argument == "" {
			return nil, errors.New("%get needs a module, as in %get example.com/m@v1.2.3")
		}
		var notes []string
		for query := range strings.FieldsSeq(c.argument) {
			note, err := s.get(ctx, query)
			if err != nil {
				return nil, err
			}
			notes = append(notes, note)
		}
		return say(Stderr, strings.Join(notes, ""))
	case "%reset":
		s.forget()
		return func(context.Context) *Failure { s.stop(); return nil }, nil
	case "%cd":
		return ask(wire.Chdir, cmp.Or(expandHome(unquote(c.argument)), s.config.Dir), func(dir string) { s.dir = dir })
	case "%env":
		i := strings.IndexAny(c.argument, "= \t")
		if i < 0 {
			return ask(wire.Env, c.argument, func(string) {})
		}
		assignment := c.argument[:i] + "=" + unquote(strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(c.argument[i:]), "=")))
		s.workspace.Setenv(assignment)
		s.builder.Refresh()
		return ask(wire.Env, assignment, func(string) { s.env = append(s.env, assignment) })
	case "!":
		return ask(wire.Shell, c.argument, func(string) {})
	}
	return nil, fmt.Errorf("there is no command %s; %%help lists them", c.name)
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
