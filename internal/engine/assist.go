package engine

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/complete"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Candidate is one way to complete a name.
type Candidate = complete.Candidate

// Complete lists what could stand from start up to the cursor. Both are byte offsets.
func (s *Session) Complete(ctx context.Context, code string, cursor int) (candidates []Candidate, start int) {
	if rest, marked := strings.CutPrefix(code, "\ufeff"); marked { // which split drops
		code = strings.Repeat(" ", len(code)-len(rest)) + rest
	}
	start = strings.LastIndexByte(code[:cursor], '\n') + 1
	if line := strings.TrimLeft(code[start:cursor], " \t"); strings.HasPrefix(line, "%") && !strings.Contains(line, " ") {
		for _, name := range commandNames {
			if strings.HasPrefix(name, line) {
				candidates = append(candidates, Candidate{Name: name, Kind: "magic"})
			}
		}
		return candidates, cursor - len(line)
	}
	start = cursor
	s.consult(ctx, code, func(sc script) { candidates, start = s.candidates(ctx, sc, code, cursor) })
	return candidates, start
}

func (s *Session) candidates(ctx context.Context, sc script, code string, cursor int) (candidates []Candidate, start int) {
	for _, c := range slices.Concat(sc.commands, sc.wrappers) {
		if c.Start < cursor && cursor <= c.End {
			return s.arguments(ctx, c, code[c.Start:cursor], cursor)
		}
	}
	before := sc.source.Code[:cursor]
	if typed, ok := complete.ImportPath(before); ok {
		return complete.Imports(s.importPaths(ctx, typed), typed), cursor - len(typed)
	}
	if typed, quote := syntax.OpenString(before); quote != 0 {
		if strings.HasPrefix(typed, "~") { // which Go would not expand
			return nil, cursor
		}
		candidates, replaced := complete.Files(s.dir, typed, false)
		return slices.DeleteFunc(candidates, func(c Candidate) bool { return strings.ContainsAny(c.Name, "\\\n"+string(quote)) }), cursor - replaced
	}
	return complete.Candidates(ctx, s.program.Scope(), sc.source.Code, cursor)
}

// lastWord matches the argument that is being typed, after its quote if it has one.
var lastWord = regexp.MustCompile(`^(?:[^"']|"[^"]*"|'[^']*')*?(?:"([^"]*)|'([^']*)|((?:[^\s"'=<>|;&!]|\\ )*))$`)

// arguments completes the line of a command.
func (s *Session) arguments(ctx context.Context, c command, line string, cursor int) (candidates []Candidate, start int) {
	match := lastWord.FindStringSubmatch(line)
	if match == nil || c.TakesText() && strings.Contains(line, "\n") {
		return nil, cursor
	}
	word := match[1] + match[2] + match[3]
	switch c.Name {
	case "%rm", "%exec", "?", "??":
		word = strings.TrimLeft(word, "?")
		candidates, start = complete.Candidates(ctx, s.program.Scope(), word, len(word))
		return slices.DeleteFunc(candidates, func(one Candidate) bool { return c.Name[0] == '%' && !s.program.Knows(one.Name) }), cursor - len(word) + start
	case "!", "%cd", "%%writefile", "%%", "%args":
		if c.Name == "%cd" && match[3] == word {
			_, word, _ = strings.Cut(line, " ") // it takes spaces as they are
			word = strings.TrimLeft(word, " ")
		}
		candidates, replaced := complete.Files(s.dir, word, c.Name == "%cd")
		return candidates, cursor - replaced
	}
	return nil, cursor
}

// importPaths lists the standard library, Tandem's packages, and those of other modules that start as typed.
func (s *Session) importPaths(ctx context.Context, typed string) []string {
	paths, _ := s.builder.Public(ctx) // the others may still serve
	return slices.Concat(paths, gonumPackages, slices.Collect(maps.Values(s.program.Scope().Imports)), s.builder.Available(ctx, typed))
}

// Inspect returns the signature and the doc comment of the name at the cursor, or "".
func (s *Session) Inspect(ctx context.Context, code string, cursor int) (text string) {
	s.consult(ctx, code, func(sc script) { text = complete.Inspect(ctx, s.program.Scope(), sc.source.Code, cursor) })
	return text
}

func (s *Session) consult(ctx context.Context, code string, ask func(script)) {
	if s.acquire(ctx) {
		defer s.release()
		if s.open(ctx) == nil {
			ask(s.split(Cell{Code: code}))
		}
	}
}

// Readiness says whether a console should run code or wait for more lines.
type Readiness string

// The values are Jupyter's.
const (
	Complete   Readiness = "complete"
	Incomplete Readiness = "incomplete"
	Invalid    Readiness = "invalid"
)

// Ready judges code by its syntax, and suggests the next line's indent.
func Ready(code string) (readiness Readiness, indent string) {
	source := new(Session).split(Cell{Code: code}).source
	if unfinished, depth := syntax.Unfinished(source.Code); unfinished {
		return Incomplete, strings.Repeat("\t", depth)
	}
	if _, err := syntax.NewSet().Parse(source.ListValues()); err != nil {
		return Invalid, ""
	}
	return Complete, ""
}
