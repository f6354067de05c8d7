package engine

import (
	"context"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/complete"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Candidate is one way to complete a name.
type Candidate = complete.Candidate

// Complete lists what could stand from start up to the cursor. Both are byte offsets.
func (s *Session) Complete(ctx context.Context, code string, cursor int) (candidates []Candidate, start int) {
	start = strings.LastIndexByte(code[:cursor], '\n') + 1
	if line := code[start:cursor]; strings.HasPrefix(line, "%") && !strings.Contains(line, " ") {
		for _, name := range commandNames {
			if strings.HasPrefix(name, line) {
				candidates = append(candidates, Candidate{Name: name, Kind: "magic"})
			}
		}
		return candidates, start
	}
	start = cursor
	s.consult(ctx, code, func(code string) { candidates, start = complete.Candidates(ctx, s.program.Scope(), code, cursor) })
	return candidates, start
}

// Inspect returns the signature and the doc comment of the name at the cursor, or "".
func (s *Session) Inspect(ctx context.Context, code string, cursor int) (text string) {
	s.consult(ctx, code, func(code string) { text = complete.Inspect(ctx, s.program.Scope(), code, cursor) })
	return text
}

func (s *Session) consult(ctx context.Context, code string, ask func(goCode string)) {
	if s.acquire(ctx) {
		defer s.release()
		if s.open(ctx) == nil {
			ask(s.split(Cell{Code: code}).source.Code)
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
