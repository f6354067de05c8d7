package tree

import (
	"cmp"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// names gives what each prefix of a label is called.
var names = map[string]string{
	"fig": "Figure", "tbl": "Table", "lst": "Listing", "eq": "Equation", "sec": "Section",
	"thm": "Theorem", "lem": "Lemma", "cor": "Corollary", "prp": "Proposition", "cnj": "Conjecture",
	"def": "Definition", "exm": "Example", "exr": "Exercise", "sol": "Solution", "rem": "Remark", "alg": "Algorithm",
}

// Prefix is the kind of a label, such as "fig", or "" if nothing can refer to it.
func Prefix(label string) string {
	prefix, rest, _ := strings.Cut(label, "-")
	if names[prefix] == "" || rest == "" {
		return ""
	}
	return prefix
}

// CalloutWord is what a callout is called whose label asks for a number, as nte-units does. It is "" for any other label.
func CalloutWord(label string) string {
	prefix, rest, _ := strings.Cut(label, "-")
	if rest == "" {
		return ""
	}
	return map[string]string{"nte": "Note", "tip": "Tip", "wrn": "Warning", "imp": "Important", "cau": "Caution"}[prefix]
}

// Prefixes lists the kinds of label.
func Prefixes() []string { return slices.Sorted(maps.Keys(names)) }

// Target is the part of a node that may have a label.
type Target struct {
	Label string
	Place token.Position
	// Number is such as "3" or "3(a)". A formula with a tag of its own has none.
	Number string
	// Words are what a reference shows if there is no number: the title of a section, or the tag of a formula.
	Words string
	// Page is where in a book it is, and Noun is "Chapter" or "Appendix" for the heading of one, or the word for a kind that the author has added.
	Page, Noun string
	// Again is where else its label is used, if anywhere.
	Again token.Position
	// Called replaces the English word for its kind.
	Called string
	// Counter is set for a box of the author's own that is numbered, which LaTeX does not count.
	Counter string
}

// Labelled is a node that embeds a [Target].
type Labelled interface{ Anchor() *Target }

// Anchor implements [Labelled].
func (t *Target) Anchor() *Target { return t }

// Name is what the target is called, such as "Figure".
func (t *Target) Name() string { return cmp.Or(t.Called, t.Noun, names[Prefix(t.Label)]) }

// Attrs is the content of one pair of braces: {#label .class name="value"}.
type Attrs struct {
	Target
	Classes []string
	Values  map[string]source.Line
}

// Has reports whether there is such a class.
func (a *Attrs) Has(class string) bool { return slices.Contains(a.Classes, class) }

// Value is the value of name, or "".
func (a *Attrs) Value(name string) string { return a.Values[name].Text }

// Any reports whether one of the values of a condition holds. One that is given several times has a line for each.
func (a *Attrs) Any(condition string, holds func(string) bool) bool {
	return slices.ContainsFunc(strings.Split(a.Value(condition), "\n"), holds)
}

// Conditional reports whether the classes show or hide something by its when- and unless- attributes.
func (a *Attrs) Conditional() bool { return a.Has("content-hidden") || a.Has("content-visible") }

// Letter counts from 0 as a, b, ..., z, aa, bb.
func Letter(i int) string {
	const letters = 26
	return strings.Repeat(string(rune('a'+i%letters)), 1+i/letters)
}

// Name is what a reference calls its target. A formula may have several labels, so it goes by the reference's own.
func (r *Reference) Name() string {
	if r.To != nil && r.To.Noun != "" {
		return r.To.Noun
	}
	return cmp.Or(r.Called, names[Prefix(r.Label)])
}

// Shown is what a resolved reference shows.
func (r *Reference) Shown() string {
	words := cmp.Or(r.To.Number, r.To.Words)
	if !r.NumberOnly && (r.To.Number != "" || Prefix(r.Label) == "eq") {
		words = r.Name() + "\u00a0" + words
	}
	if r.Parenthesized {
		return "(" + words + ")"
	}
	return words
}
