package csl

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// element is a block or an inline in pandoc's JSON. The shape of its content follows from its type.
type element struct {
	Type    string          `json:"t"`
	Content json.RawMessage `json:"c"`
}

// decode reads the item at a path of indices into nested lists, or gives the zero value.
func decode[T any](content json.RawMessage, path ...int) (value T) {
	for _, i := range path {
		var items []json.RawMessage
		if json.Unmarshal(content, &items) != nil || i >= len(items) {
			return value
		}
		content = items[i]
	}
	_ = json.Unmarshal(content, &value)
	return value
}

func resultOf(blocks []element) (result Result) {
	for _, block := range blocks {
		if block.Type == "Para" {
			var r reader
			text := r.read(decode[[]element](block.Content), styled.Run{})
			result.Citations = append(result.Citations, Citation{trimmed(text), trimmed(r.note)})
			continue
		}
		for _, entry := range decode[[]element](block.Content, 1) {
			var r reader
			text := r.read(decode[[]element](entry.Content, 1), styled.Run{})
			key := strings.TrimPrefix(decode[string](entry.Content, 0, 0), "ref-")
			result.References = append(result.References, Reference{key, trimmed(r.label), trimmed(text)})
		}
	}
	return result
}

func trimmed(text styled.Text) styled.Text {
	if len(text) == 0 {
		return nil
	}
	text[0].Text = strings.TrimLeft(text[0].Text, " ")
	text[len(text)-1].Text = strings.TrimRight(text[len(text)-1].Text, " ")
	return styled.Text(nil).Append(text...)
}

// reader sets aside what does not stand in the line.
type reader struct{ note, label styled.Text }

func (r *reader) read(elements []element, look styled.Run) (text styled.Text) {
	for _, e := range elements {
		text = text.Append(r.element(e, look)...)
	}
	return text
}

func (r *reader) element(e element, look styled.Run) styled.Text {
	words := func(style styled.Style, text string) styled.Text {
		return styled.Text{{Text: text, Style: style, Link: look.Link}}
	}
	children := func(path ...int) styled.Text { return r.read(decode[[]element](e.Content, path...), look) }
	switch e.Type {
	case "Str":
		return words(look.Style, decode[string](e.Content))
	case "Space", "SoftBreak", "LineBreak":
		return words(look.Style, " ")
	case "Code":
		return words(look.Style|styled.Code, decode[string](e.Content, 1))
	case "Math":
		return words(styled.Math, decode[string](e.Content, 1))
	case "RawInline":
		text, _ := new(tex.Prose).Read(decode[string](e.Content, 1))
		return words(look.Style, text.String())
	case "Quoted":
		open, end := "“", "”"
		if decode[element](e.Content, 0).Type == "SingleQuote" {
			open, end = "‘", "’"
		}
		return slices.Concat(words(look.Style, open), children(1), words(look.Style, end))
	case "Link":
		if look.Link = decode[string](e.Content, 2, 0); !strings.HasPrefix(look.Link, "#") {
			look.Link = tex.WebAddress(look.Link)
		}
		return children(1)
	case "Note":
		r.note = children()
		return nil
	case "Cite":
		return children(1)
	case "Span", "Div":
		switch classes := decode[[]string](e.Content, 0, 1); {
		case slices.Contains(classes, "csl-left-margin"):
			r.label = children(1)
			return nil
		case slices.Contains(classes, "csl-no-emph"):
			look.Style &^= styled.Italic
		case slices.Contains(classes, "csl-block"), slices.Contains(classes, "csl-indent"):
			return slices.Concat(words(0, " "), trimmed(children(1)), words(0, " "))
		}
		return children(1)
	}
	for _, l := range looks {
		if l.name == e.Type {
			look.Style ^= l.style
		}
	}
	return children()
}
