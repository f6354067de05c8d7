package syntax

import (
	"go/token"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// Command is a line of a cell that is not Go.
type Command struct {
	// Name is as typed, such as %cd or %%bash. It is ! for a shell command, and ? or ?? for a question.
	Name, Argument string
	// Body is the rest of the cell, for a command that takes it as text.
	Body string
	// Start and End are the offsets of what is not Go. Code may follow %time and %timeit on their line.
	Start, End int
	// Late says that a statement comes before it.
	Late bool
}

// TakesText reports whether the command makes the rest of its cell text, as %%bash does.
func (c Command) TakesText() bool {
	return strings.HasPrefix(c.Name, "%%") && !slices.Contains([]string{"%%", "%%time", "%%timeit"}, c.Name)
}

// editorPrefix lets GoNB's commands pass for comments in an editor.
const editorPrefix = "//gonb:"

var (
	question = regexp.MustCompile(`^(\?{0,2})([\pL_][\pL\d_.]*)(\?{0,2})$`)
	timing   = regexp.MustCompile(`^(%%?time|%%?timeit)((?:[ \t]+-[nr][ \t]*\d+)*)(?:\s|$)`)
)

// Commands finds the commands, which stand at the start of a line where a statement could.
// It returns them, and the code with blanks in their place. Of a line that starts
// with !, isGo is asked, with the Go above it and the offset.
func Commands(code string, isGo func(above string, offset int) bool) (commands []Command, rest string) {
	blanked := []byte(code)
	late := false
	for from := 0; from < len(code); {
		var item []lexeme
		next := len(code)
		for l := range lexemesOf(code, from) {
			if len(item) == 0 && l.Token != token.SEMICOLON && startsLine(code, l.offset) {
				if c, ok := commandAt(code, l.offset); ok && (code[l.offset] != '!' || !isGo(string(blanked[:l.offset]), l.offset)) {
					c.Late, next = late, c.End
					commands = append(commands, c)
					copy(blanked[c.Start:], Blank(code[c.Start:c.End]))
					break
				}
			}
			if l.Token != token.COMMENT {
				item = append(item, l)
			}
			if l.Token == token.SEMICOLON && l.depth == 0 {
				late, item = late || isStatement(item), item[:0]
			}
		}
		from = next
	}
	return commands, string(blanked)
}

func isStatement(item []lexeme) bool {
	return !isDeclaration(item) && !slices.Contains([]token.Token{token.SEMICOLON, token.TYPE, token.CONST, token.VAR}, item[0].Token)
}

func startsLine(code string, offset int) bool {
	before := strings.TrimRight(code[:offset], " \t\r")
	return before == "" || before[len(before)-1] == '\n'
}

// commandAt reads the command that starts at an offset, if the line looks like one.
func commandAt(code string, start int) (c Command, ok bool) {
	c.Start = start
	if rest, ok := strings.CutPrefix(code[start:], editorPrefix); ok && strings.IndexAny(rest, "%!") == 0 {
		start += len(editorPrefix)
	}
	line, _, _ := strings.Cut(code[start:], "\n")
	c.End = start + len(line)
	line = strings.TrimSpace(line)
	if line == "" || !strings.ContainsAny(line[:1], "%!$") {
		if !strings.Contains(line, "?") {
			return c, false
		}
		match := question.FindStringSubmatch(line)
		if match != nil {
			c.Name, c.Argument = max(match[1], match[3]), match[2]
		}
		return c, match != nil
	}
	if match := timing.FindStringSubmatch(line); match != nil {
		c.Name, c.Argument, c.End = match[1], strings.TrimSpace(match[2]), start+len(match[1])+len(match[2])
		return c, true
	}
	for continues(line) && c.End < len(code) {
		next, _, _ := strings.Cut(code[c.End+1:], "\n")
		c.End += 1 + len(next)
		line = line[:len(line)-1] + " " + strings.TrimSpace(strings.TrimPrefix(next, editorPrefix))
	}
	if line[0] != '%' {
		c.Name, c.Argument = "!", line[1:]
		return c, true
	}
	c.Name = strings.Fields(line)[0]
	if strings.HasPrefix(c.Name, "%%-") { // flags need no space before them
		c.Name = "%%"
	}
	c.Argument = strings.TrimSpace(line[len(c.Name):])
	if c.TakesText() {
		c.Body, c.End = code[min(c.End+1, len(code)):], len(code)
	}
	return c, true
}

// continues reports whether a command goes on in the next line. On Windows a path may end in a backslash.
func continues(line string) bool {
	backslashes := len(line) - len(strings.TrimRight(line, `\`))
	return backslashes%2 == 1 && (runtime.GOOS != "windows" || strings.HasSuffix(line, ` \`))
}
