package html

import (
	"go/scanner"
	"go/token"
	"go/types"
	"html"
	"strings"

	"github.com/alecthomas/chroma/v2"
	"github.com/alecthomas/chroma/v2/lexers"
)

// maxColoured keeps regular expressions away from listings that nobody will read.
const maxColoured = 256 << 10

// highlight gives code as a pre element, with Pygments' short classes, such as k for a keyword.
// An unknown language is not coloured.
func highlight(language, code string) string {
	var out strings.Builder
	out.WriteString(`<pre class="code"><code`)
	if language != "" {
		out.WriteString(` class="language-` + html.EscapeString(language) + `"`)
	}
	out.WriteString(">")
	if language == "go" {
		goCode(&out, code)
	} else {
		otherCode(&out, language, code)
	}
	return out.String() + "</code></pre>\n"
}

func writeToken(out *strings.Builder, class, text string) {
	if class == "" {
		out.WriteString(html.EscapeString(text))
	} else {
		out.WriteString(`<span class="` + class + `">` + html.EscapeString(text) + "</span>")
	}
}

func otherCode(out *strings.Builder, language, code string) {
	if language != "" && language != "text" && len(code) <= maxColoured {
		if lexer := lexers.Get(language); lexer != nil {
			if tokens, err := chroma.Tokenise(chroma.Coalesce(lexer), nil, code); err == nil {
				for _, t := range tokens {
					writeToken(out, classOf(t.Type), t.Value)
				}
				return
			}
		}
	}
	writeToken(out, "", code)
}

func classOf(t chroma.TokenType) string {
	switch {
	case t.InCategory(chroma.Keyword):
		return "k"
	case t.InCategory(chroma.Comment):
		return "c"
	case t.InSubCategory(chroma.String):
		return "s"
	case t.InSubCategory(chroma.Number):
		return "m"
	case t == chroma.NameBuiltin, t == chroma.NameTag:
		return "nb"
	}
	return ""
}

// goCode uses Go's own scanner, because a preview colours every cell again on
// each save, and chroma's regular expressions would take most of that time.
func goCode(out *strings.Builder, code string) {
	file := token.NewFileSet().AddFile("", -1, len(code))
	var s scanner.Scanner
	s.Init(file, []byte(code), nil, scanner.ScanComments)
	done, previous := 0, token.ILLEGAL
	for {
		pos, kind, text := s.Scan()
		class := ""
		switch {
		case kind == token.EOF:
			writeToken(out, "", code[done:])
			return
		case kind.IsKeyword():
			class = "k"
		case kind == token.COMMENT:
			class = "c"
		case kind == token.STRING, kind == token.CHAR:
			class = "s"
		case kind == token.INT, kind == token.FLOAT, kind == token.IMAG:
			class = "m"
		case kind == token.IDENT && previous != token.PERIOD && types.Universe.Lookup(text) != nil:
			class = "nb"
		}
		previous = kind
		if start := file.Offset(pos); class != "" && start >= done && strings.HasPrefix(code[start:], text) {
			writeToken(out, "", code[done:start])
			writeToken(out, class, text)
			done = start + len(text)
		}
	}
}
