// Package styled is text in italics, small capitals and so on, in no particular format.
package styled

import "strings"

// Style is a set of looks.
type Style uint8

// The looks. The text of a Math run is TeX, without its dollar signs.
const (
	Italic Style = 1 << iota
	Bold
	SmallCaps
	Code
	Subscript
	Superscript
	Math
	// KeepCase is what BibTeX has in braces. It shows as nothing.
	KeepCase
)

// Run is a stretch of text in one style.
type Run struct {
	Text  string
	Style Style
	Link  string // a web address, or # and an id
}

// Text is runs, none of them empty.
type Text []Run

// Plain is text with no style.
func Plain(text string) Text { return Text(nil).Append(Run{Text: text}) }

// Append is like the built-in append, but joins neighbours of one style. It may change t's last run.
func (t Text) Append(runs ...Run) Text {
	for _, r := range runs {
		if last := len(t) - 1; last >= 0 && t[last].Style == r.Style && t[last].Link == r.Link && r.Style&Math == 0 {
			t[last].Text += r.Text
		} else if r.Text != "" {
			t = append(t, r)
		}
	}
	return t
}

// String is the words alone, with formulas as they were typed.
func (t Text) String() string {
	var words strings.Builder
	for _, r := range t {
		words.WriteString(r.Text)
	}
	return words.String()
}

// Map is a copy of t with each run changed.
func (t Text) Map(change func(Run) Run) Text {
	var changed Text
	for _, r := range t {
		changed = changed.Append(change(r))
	}
	return changed
}
