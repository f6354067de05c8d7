package engine

import (
	"errors"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"strings"
	"unicode"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// command is a line of a cell that is not Go.
type command struct {
	syntax.Command
	pos   token.Position
	above string // the cell's Go before it
	first bool   // nothing but comments comes before it
}

// script is a cell split into commands and Go.
type script struct {
	commands []command     // which run before the Go
	wrappers []command     // which change the Go; see expand
	source   syntax.Source // with the commands blanked
	timed    bool
	args     []string // for os.Args
}

// aliases are other kernels' names for commands.
var aliases = map[string]string{"%main": "%%", "%%time": "%time", "%list": "%ls", "%whos": "%who", "%remove": "%rm", "%%file": "%%writefile"}

func (s *Session) split(cell Cell) script {
	cell.Code = strings.TrimPrefix(cell.Code, "\ufeff") // pasted along with a file's text
	sc := script{source: cell.source()}
	found, code := syntax.Commands(cell.Code, func(above string, offset int) bool { return s.isNegation(above, cell.Code[offset:]) })
	sc.source.Code = code
	for i, line := range found {
		c := command{Command: line, pos: sc.source.Position(line.Start), above: code[:line.Start]}
		c.first = i == 0 && c.TakesText() && !hasCode(c.above)
		if name, ok := aliases[c.Name]; ok {
			c.Name = name
		}
		switch {
		case c.Name == "%time" && !c.Late:
			sc.timed = true
		case wrappers[c.Name]:
			sc.wrappers = append(sc.wrappers, c)
		default:
			sc.commands = append(sc.commands, c)
		}
	}
	sc.commands = append(sc.commands, gonbNotes(sc.source)...)
	return sc
}

func hasCode(code string) bool { return syntax.StatementsEnd(code, 0) > 0 }

var negated = regexp.MustCompile(`^![!( ]*([\pL_][\pL\d_]*)(\.\w+\()?`)

// isNegation tells !done from !ls, given the Go above it and the rest of the cell.
func (s *Session) isNegation(above, rest string) bool {
	match := negated.FindStringSubmatch(rest)
	known := match != nil && s.program != nil && (s.program.Knows(match[1]) || match[2] != "" && s.program.KnowsPackage(match[1]))
	if !hasCode(above) {
		line, _, _ := strings.Cut(rest, "\n")
		_, err := parser.ParseExpr(line)
		return known && err == nil
	}
	if !syntax.IsExpression(rest[:syntax.StatementsEnd(rest, 0)]) {
		return false
	}
	if match == nil { // as in !<-done
		return true
	}
	isName := func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
	for word := range strings.FieldsFuncSeq(above, func(r rune) bool { return !isName(r) }) {
		known = known || word == match[1]
	}
	return known || types.Universe.Lookup(match[1]) != nil || s.program != nil && s.program.KnowsPackage(match[1]) && strings.HasPrefix(rest[len(match[0]):], ".")
}

// words splits arguments at spaces. Quotes keep spaces, and between double ones a backslash escapes, as in GoNB.
func words(text string) (all []string, err error) {
	var word []rune // nil between words
	var quote rune
	escaped := false
	for _, r := range text {
		switch {
		case escaped:
			if control, ok := map[rune]rune{'n': '\n', 't': '\t'}[r]; ok {
				r = control
			}
			word, escaped = append(word, r), false
		case quote == '"' && r == '\\':
			escaped = true
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\'' && (len(word) == 0 || word[len(word)-1] == '=')):
			quote, word = r, append([]rune{}, word...)
		case quote != 0 || !unicode.IsSpace(r):
			word = append(word, r)
		case word != nil:
			all, word = append(all, string(word)), nil
		}
	}
	if quote != 0 {
		return nil, errors.New("the quote " + string(quote) + " is never closed")
	}
	if word != nil {
		all = append(all, string(word))
	}
	return all, nil
}
