package list

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// item is one that starts with (a), a., ii), (1), #. or (@).
type item struct {
	hanging
	numeral string
	// form is the mark with 1 for its numeral.
	form string
}

const romanPattern = `x{0,3}(?:ix|iv|v?i{0,3})`

var (
	itemMark = regexp.MustCompile(`^( {0,3}(\(?)([a-zA-Z#]|[ivx]{2,7}|[IVX]{2,7}|\d{1,4}|@[\w-]*)([.)]))(?:[ \t]|\n|$)`)
	roman    = regexp.MustCompile(`^(?i)` + romanPattern + `$`)
	// abbreviation is a page, as in "p. 3", or the like of "i. e.".
	abbreviation = regexp.MustCompile(`^ *(p\. \d|i\. e\.|e\. g\.|z\. B\.|d\. h\.)`)
)

type itemParser struct{ hangingParser }

func (itemParser) Trigger() []byte {
	return []byte("(#@abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
}

func (itemParser) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	const longest = 16
	line, _ := reader.PeekLine()
	if !bytes.ContainsAny(line[:min(len(line), longest)], ".)") {
		return nil, parser.NoChildren
	}
	m := itemMark.FindSubmatch(line[:min(len(line), longest)])
	if m == nil || abbreviation.Match(line) {
		return nil, parser.NoChildren
	}
	it, rest := &item{numeral: string(m[3]), form: string(m[2]) + "1" + string(m[4])}, line[len(m[1]):]
	isInitial := it.form == "1." && len(it.numeral) == 1 && unicode.IsUpper(rune(it.numeral[0])) && !bytes.HasPrefix(rest, []byte("  ")) && !bytes.HasPrefix(rest, []byte("\t"))
	isReference := len(it.numeral) > 1 && it.numeral[0] == '@' && (it.form != "(1)" || tree.Prefix(strings.ToLower(it.numeral[1:])) != "")
	open := pc.LastOpenedBlock().Node
	if it.form == "(1." || isInitial || isReference || it.value(it.style()) == 0 || ast.IsParagraph(open) && !it.interrupts(open, parent) {
		return nil, parser.NoChildren
	}
	it.open(reader, len(m[1]))
	return it, parser.HasChildren
}

func (itemParser) Continue(node ast.Node, reader text.Reader, _ parser.Context) parser.State {
	return node.(*item).proceed(reader)
}

// interrupts reports whether an item needs no blank line after a paragraph: it follows an item of any list, or starts a list within one.
func (it *item) interrupts(paragraph, parent ast.Node) bool {
	if previous, ok := parent.LastChild().(*item); ok && previous.form == it.form {
		return true
	}
	_, inItem := paragraph.Parent().(*item)
	if !inItem && paragraph.Parent().Kind() != ast.KindListItem {
		return false
	}
	if paragraph.Parent() == parent {
		return it.value(it.style()) == 1
	}
	return it.numeral[0] != '@' && it.style() != "1" || it.value(it.style()) == 1 // "(3) shows" is more often an equation
}

// style is the first numeral of a list that starts with the item.
func (it *item) style() string {
	first, style := rune(it.numeral[0]), "a"
	switch {
	case first == '@':
		return "@"
	case !unicode.IsLetter(first):
		return "1"
	case len(it.numeral) > 1 || unicode.ToLower(first) == 'i':
		style = "i"
	}
	if unicode.IsUpper(first) {
		return strings.ToUpper(style)
	}
	return style
}

// value is the item's number in a list of some style, or 0 if it cannot be in one.
func (it *item) value(style string) int {
	const largest = 39
	switch {
	case it.numeral == "#" || style == "@" && it.numeral[0] == '@':
		return 1
	case style == "1":
		n, _ := strconv.Atoi(it.numeral)
		return n
	}
	for n := 1; n <= largest && style != "@"; n++ {
		if (n <= 26 || roman.MatchString(style)) && tree.Numeral(style, n) == it.numeral {
			return n
		}
	}
	return 0
}

// gather makes a list of an item and those of its style that follow it. Examples, (@), are counted through the document.
func gather(d *doc.Doc, first *item, examples *int) {
	style := first.style()
	if next, ok := first.NextSibling().(*item); ok && len(first.numeral) == 1 && len(next.numeral) > 1 && first.value(next.style()) > 0 {
		style = next.style() // v, vi
	}
	list := ast.NewList('.')
	list.Start, list.IsTight = first.value(style), true
	list.SetPos(first.Pos())
	if style == "@" {
		list.Start = *examples + 1
	}
	tree.SetNumbering(list, strings.Replace(style, "@", "1", 1), first.form)
	first.Parent().InsertBefore(first.Parent(), first, list)
	for it, ok := first, true; ok && it.form == first.form && it.value(style) > 0; it, ok = list.NextSibling().(*item) {
		if style == "@" {
			if *examples++; it.numeral != "@" {
				d.Noticef(d.Where(it), "references to the example (%s) stay as typed; use a ::: {#exm-label} block", it.numeral)
			}
		}
		list.IsTight = list.IsTight && !isSpaced(it) && (it == first || !it.HasBlankPreviousLines())
		tree.Append(list, tree.With(ast.NewListItem(it.indent), slices.Collect(tree.Children(tree.Remove(it)))...))
	}
	for it := range tree.Children(list) {
		if list.IsTight {
			tighten(it)
		}
	}
}
