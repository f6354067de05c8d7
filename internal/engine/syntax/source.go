package syntax

import (
	"go/token"
	"slices"
	"strings"
)

// Source is a cell's Go code and where it was typed. Every line starts in Column.
type Source struct {
	Code, File   string
	Line, Column int

	// MainLine, unless zero, is where GoNB's %% stood. A block starts there, before which flags are parsed.
	MainLine int
	// Several says that the last statement is a slice literal that stands for `a, b`.
	Several bool

	insertions []insertion
}

// insertion is code that the user did not type. Its offsets are into the code as it was then.
type insertion struct{ start, length, place int }

// GeneratedPrefix starts the names that inserted code declares.
const GeneratedPrefix = "tandem_"

// Insert adds code at an offset, and keeps the positions of all that was typed.
// The new code has the position of place.
func (s Source) Insert(offset int, code string, place int) Source {
	s.Code = s.Code[:offset] + code + s.Code[offset:]
	s.insertions = append(slices.Clip(s.insertions), insertion{offset, len(code), place})
	return s
}

// Overwrite puts code in place of as many bytes.
func (s Source) Overwrite(offset int, code string) Source {
	s.Code = s.Code[:offset] + code + s.Code[offset+len(code):]
	return s
}

// typedOffset is where a byte was before any insertion.
func (s Source) typedOffset(offset int) int {
	for _, in := range slices.Backward(s.insertions) {
		if offset >= in.start+in.length {
			offset -= in.length
		} else if offset >= in.start {
			offset = in.place
		}
	}
	return offset
}

// Position locates a byte of the code.
func (s Source) Position(offset int) token.Position {
	code := s.Code
	for _, in := range slices.Backward(s.insertions) {
		code = code[:in.start] + code[in.start+in.length:]
	}
	before := code[:min(max(s.typedOffset(offset), 0), len(code))]
	return token.Position{
		Filename: s.File,
		Line:     max(s.Line, 1) + strings.Count(before, "\n"),
		Column:   max(s.Column, 1) + len(before) - strings.LastIndexByte(before, '\n') - 1,
	}
}

// locate gives the positions to a file that has the code after a prefix.
func (s Source) locate(file *token.File, prefix int) {
	pos := s.Position(0)
	file.AddLineColumnInfo(prefix, s.File, pos.Line, pos.Column)
	for offset := 1; offset <= len(s.Code); offset++ {
		switch {
		case s.typedOffset(offset) != s.typedOffset(offset-1)+1, s.Code[offset-1] == '\n' && s.insertions != nil:
			pos = s.Position(offset)
		case s.Code[offset-1] == '\n':
			pos.Line++
		default:
			continue
		}
		file.AddLineColumnInfo(prefix+offset, s.File, pos.Line, pos.Column)
	}
}
