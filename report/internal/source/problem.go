package source

import (
	"cmp"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxProblems keeps a file that is not a document at all from flooding the terminal.
const maxProblems = 100

type problem struct {
	pos     token.Position
	message string
}

// Log collects the faults of a document, so that one run reports them all.
type Log struct {
	problems []problem
	seen     map[problem]bool
	// Notices are remarks that do not stop the rendering.
	Notices []string
}

var indentLaterLines = strings.NewReplacer("\n\t", "\n\t", "\n", "\n\t").Replace

// Errorf records a fault.
func (l *Log) Errorf(pos token.Position, format string, args ...any) {
	pos.Offset = 0
	p := problem{pos, indentLaterLines(fmt.Sprintf(format, args...))}
	if !l.seen[p] {
		l.remember(p)
		l.problems = append(l.problems, p)
	}
}

// Noticef records a remark.
func (l *Log) Noticef(pos token.Position, format string, args ...any) {
	notice := fmt.Sprintf("%s: %s", pos, fmt.Sprintf(format, args...))
	if key := (problem{message: notice}); !l.seen[key] {
		l.remember(key)
		l.Notices = append(l.Notices, notice)
	}
}

func (l *Log) remember(p problem) {
	if l.seen == nil {
		l.seen = map[problem]bool{}
	}
	l.seen[p] = true
}

// Count is the number of faults so far.
func (l *Log) Count() int { return len(l.problems) }

// Err gives the faults one to a line, in the order of files and lines, or nil.
func (l *Log) Err() error {
	if len(l.problems) == 0 {
		return nil
	}
	sorted := slices.SortedStableFunc(slices.Values(l.problems), func(a, b problem) int {
		// Length first, so that a notebook's cell 9 comes before its cell 10.
		return cmp.Or(cmp.Compare(len(a.pos.Filename), len(b.pos.Filename)), cmp.Compare(a.pos.Filename, b.pos.Filename),
			cmp.Compare(a.pos.Line, b.pos.Line), cmp.Compare(a.pos.Column, b.pos.Column))
	})
	var lines []string
	for _, p := range sorted[:min(len(sorted), maxProblems)] {
		if p.pos.Filename == "" {
			lines = append(lines, p.message)
		} else {
			lines = append(lines, fmt.Sprintf("%s: %s", p.pos, p.message))
		}
	}
	if more := len(sorted) - maxProblems; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// Cause words a failure to read a file without the system call's name.
func Cause(err error) string {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		if errors.Is(err, fs.ErrNotExist) {
			return pathErr.Path + ": no such file; check the name"
		}
		return pathErr.Path + ": " + pathErr.Err.Error()
	}
	return err.Error()
}

// Suggest returns "did you mean x?" if name looks like a slip for a known x, or else otherwise.
func Suggest(name string, known []string, otherwise string) string {
	const long = 7 // in a shorter word, two changes make another word
	name = strings.ToLower(name)
	best, least := "", 2
	for _, candidate := range known {
		if len(candidate) > len(name)+least || len(name) > len(candidate)+least {
			continue
		}
		d := levenshtein.ComputeDistance(name, strings.ToLower(candidate))
		if d == 2 && len(name) < long && !sameLetters(name, candidate) {
			continue
		}
		if d < least || d == least && (best == "" || candidate < best) {
			best, least = candidate, d
		}
	}
	if best == "" {
		return otherwise
	}
	return "did you mean " + best + "?"
}

func sameLetters(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]byte(a))), slices.Sorted(slices.Values([]byte(b))))
}
