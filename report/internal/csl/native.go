package csl

import (
	"fmt"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/styled"
)

// looks are pandoc's names for the styles that wrap other text.
var looks = []struct {
	name  string
	style styled.Style
}{
	{"Emph", styled.Italic}, {"Strong", styled.Bold}, {"SmallCaps", styled.SmallCaps}, {"Subscript", styled.Subscript}, {"Superscript", styled.Superscript},
}

// native is a document with a paragraph for each citation, in pandoc's native format.
func (r Request) native() string {
	meta := []string{`("link-citations",MetaBool True)`}
	if r.Language != "" {
		meta = append(meta, `("lang",MetaString `+quote(r.Language)+")")
	}
	var uncited []Item
	for _, key := range r.Uncited {
		uncited = append(uncited, Item{Key: key})
	}
	if uncited != nil {
		meta = append(meta, `("nocite",MetaInlines [`+cite(uncited, 0)+"])")
	}
	var paragraphs []string
	for i, items := range r.Citations {
		paragraphs = append(paragraphs, "Para ["+cite(items, i+1)+"]")
	}
	return "Pandoc (Meta {unMeta = fromList [" + strings.Join(meta, ",") + "]}) [" + strings.Join(paragraphs, ",\n") + "]"
}

func cite(items []Item, number int) string {
	modes := [...]string{Normal: "NormalCitation", InText: "AuthorInText", NoAuthor: "SuppressAuthor"}
	var citations []string
	for _, item := range items {
		citations = append(citations, fmt.Sprintf(
			"Citation {citationId = %s, citationPrefix = %s, citationSuffix = %s, citationMode = %s, citationNoteNum = %d, citationHash = 0}",
			quote(item.Key), inlines(item.Prefix), inlines(item.Suffix), modes[item.Mode], number))
	}
	return "Cite [" + strings.Join(citations, ",") + "] []"
}

// inlines has a word in each Str, as pandoc needs to find a locator.
func inlines(text styled.Text) string {
	var all []string
	for _, run := range text {
		var words []string
		for i, word := range strings.Split(strings.ReplaceAll(run.Text, "\n", " "), " ") {
			if i > 0 {
				words = append(words, "Space")
			}
			if word != "" {
				words = append(words, "Str "+quote(word))
			}
		}
		inline := strings.Join(words, ",")
		if run.Style&styled.Math != 0 {
			inline = "Math InlineMath " + quote(run.Text)
		} else if run.Style&styled.Code != 0 {
			inline = `Code ("",[],[]) ` + quote(run.Text)
		}
		for _, look := range looks {
			if run.Style&look.style != 0 {
				inline = look.name + " [" + inline + "]"
			}
		}
		if run.Link != "" {
			inline = `Link ("",[],[]) [` + inline + "] (" + quote(run.Link) + `,"")`
		}
		all = append(all, inline)
	}
	return "[" + strings.Join(all, ",") + "]"
}

// quote writes a Haskell string, in which \& ends a character's number.
func quote(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		if r < ' ' || r > '~' || r == '"' || r == '\\' {
			fmt.Fprintf(&quoted, `\%d\&`, r)
		} else {
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}
