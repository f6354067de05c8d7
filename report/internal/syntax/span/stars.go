package span

import (
	"regexp"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// starParser is CommonMark's emphasis, but for some places where Pandoc sees it and CommonMark leaves the stars:
// beside scripts that have no spaces between words, and where punctuation, a formula or a space is just inside the stars.
type starParser struct{ parser.InlineParser }

func (starParser) Trigger() []byte { return []byte{'*'} }

func (p starParser) Parse(parent ast.Node, reader text.Reader, pc parser.Context) ast.Node {
	before := reader.PrecendingCharacter()
	line, _ := reader.PeekLine()
	stars, ok := p.InlineParser.Parse(parent, reader, pc).(*parser.Delimiter)
	if !ok {
		return nil
	}
	after := ' '
	if rest := line[stars.OriginalLength:]; len(rest) > 0 {
		after, _ = utf8.DecodeRune(rest)
	}
	switch {
	case isUnspaced(before) || isUnspaced(after):
		stars.CanOpen, stars.CanClose = !unicode.IsSpace(after), !unicode.IsSpace(before)
	case stars.OriginalLength == 2 && !stars.CanClose && boldIsOpen(stars) &&
		(util.IsPunctRune(before) || before != '\n' && !unicode.IsLetter(after) && !unicode.IsDigit(after) && !stars.CanOpen):
		stars.CanOpen, stars.CanClose = false, true
	case stars.OriginalLength == 1 && (before == '$' || before == '`') && unicode.IsLetter(after) && isOpen(stars.PreviousDelimiter): // as in *$n$*th
		stars.CanOpen, stars.CanClose = false, true
	case stars.OriginalLength == 2 && unicode.IsLetter(before) && opensWithinWord.Match(line) && !boldIsOpen(stars):
		stars.CanOpen, stars.CanClose = true, false
	}
	return stars
}

// opensWithinWord is a quotation in bold, or only a comma or the like.
var opensWithinWord = regexp.MustCompile(`^\*\*(?:["“«]|[,.:;]\*\*)`)

func isOpen(d *parser.Delimiter) bool {
	return d != nil && d.Char == '*' && d.OriginalLength == 1 && d.CanOpen && !d.CanClose
}

func isUnspaced(r rune) bool {
	return r >= utf8.RuneSelf && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai) ||
		'\u3001' <= r && r <= '\u303f' || '\uff01' <= r && r <= '\uff65' || r == 'ー'
}

// boldIsOpen reports whether the stars before these can only open bold text.
func boldIsOpen(stars *parser.Delimiter) bool {
	const farthest = 8
	for i, d := 0, stars.PreviousDelimiter; i < farthest && d != nil; i, d = i+1, d.PreviousDelimiter {
		if d.Char == '*' && d.OriginalLength > 1 {
			return d.OriginalLength == 2 && d.CanOpen && !d.CanClose
		}
	}
	return false
}
