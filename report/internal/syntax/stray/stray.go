// Package stray gives a notice for markup that no syntax has taken, and that the reader would see as it was typed.
package stray

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// signs are looked for where each piece of text starts, in the source.
var signs = []struct {
	pattern *regexp.Regexp
	notice  string
}{
	{regexp.MustCompile("^\\{[a-z][a-z:-]*\\}`"), "this role of MyST's is not read, so it stays text; refer to a label as @eq-name, and cite as [@key]"},
	{regexp.MustCompile("^\\$(?:\\pL[_^]|`\\pL+ )"), "this $ opens no formula, so it stays text; close it, with no space inside the dollars"},
	{regexp.MustCompile(`^\\@ref\(`), "this reference of bookdown's stays text; give the target a label such as #thm-name, and write @thm-name"},
	{regexp.MustCompile(`^\{#[a-z]{2,3}-`), "this label cannot be read, so it stays text; write it with no spaces, as in {#eq-mean}"},
	{regexp.MustCompile(`^\]\((?:https?://|[\w./-]+\.(?:png|jpe?g|svg|gif|pdf|q?md|html)\b)`), "this link stays text; write it as [words](address), with no space or line break in the address"},
	{regexp.MustCompile(`^\{ *(?:\.[a-z][\w-]+[ }]|(?:width|height|fig-\w+|style|target) *=)`), `these attributes cannot be read, so they stay text; write them as {.class name="value"}, with no space around =`},
	{regexp.MustCompile(`^\{\{[<%]`), "this shortcode stays text; write it as in {{< meta title >}}"},
}

// starts are looked for where each line of a paragraph starts.
var starts = []struct {
	pattern *regexp.Regexp
	notice  string
}{
	{regexp.MustCompile(`^\([\w:-]+\)=\s*$`), "MyST's targets are not read, so this stays text; put {#sec-name} after the heading"},
	{regexp.MustCompile(`^% \pL`), "this line stays text; put a title in the front matter"},
	{regexp.MustCompile(`^:::`), "this ::: stays text; give it a line of its own, indented as the text around it is"},
	{regexp.MustCompile(`^\+[-=:]{2,}[-=:+]*\+\s*$|^[|: ]*--+[: ]*[|+][-|+: ]*$|^--+( +--+)+\s*$`), "this table stays text; put a blank line before it, and a rule under its header"},
}

// Syntax comes after all the others.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{Lower: func(root ast.Node) {
		tree.Walk(root, func(n ast.Node) {
			switch n := n.(type) {
			case *ast.Text:
				checkText(d, n)
			case *ast.Paragraph, *ast.TextBlock:
				checkLines(d, n)
			case *tree.Braces: // here, since a conversion to a notebook runs no later pass
				d.RefuseConditions(&n.Attrs)
			case *ast.CodeBlock:
				checkIndented(d, n)
			}
		})
	}}
}

var hidingFence = regexp.MustCompile(`^\s*:::.*\bcontent-(?:hidden|visible)\b`)

// checkIndented refuses a block that would hide its text if it were not so far in that it is code.
func checkIndented(d *doc.Doc, code *ast.CodeBlock) {
	for _, line := range code.Lines().Sliced(0, code.Lines().Len()) {
		if hidingFence.Match(line.Value(d.Bytes())) {
			d.Errorf(d.Position(line.Start), "this is indented as code, so it hides nothing; indent it as the text around it is, or fence it to show it")
		}
	}
}

var strongMark = regexp.MustCompile(`(?:^|[\s(])\*\*[\pL\pN$]`)

func checkText(d *doc.Doc, t *ast.Text) {
	const ahead = 40
	typed := t.Segment.Value(d.Bytes())
	if t.IsRaw() || !bytes.ContainsAny(typed, `{\*$]`) || d.Origin(t.Segment.Start).Generated {
		return
	}
	for i, c := range typed {
		at := t.Segment.Start + i
		if c != '{' && c != '\\' && c != '*' && c != '$' && c != ']' || (c == '$' || c == '{' || c == ']') && at > 0 && d.Bytes()[at-1] == '\\' || at >= len(d.Bytes()) {
			continue
		}
		if c == '*' && strongMark.Match(d.Bytes()[max(0, at-1):min(at+2+utf8.UTFMax, len(d.Bytes()))]) && bytes.HasPrefix(typed[i:], []byte("**")) {
			d.Noticef(d.Position(at), "this ** is not closed, so it stays text; leave no space inside the stars")
		}
		for _, sign := range signs {
			if sign.pattern.Match(d.Bytes()[at:min(at+ahead, len(d.Bytes()))]) {
				d.Noticef(d.Position(at), "%s", sign.notice)
			}
		}
	}
}

func checkLines(d *doc.Doc, paragraph ast.Node) {
	lines := paragraph.Lines().Sliced(0, paragraph.Lines().Len())
	suspect := func(line text.Segment) bool {
		return line.Len() > 0 && strings.IndexByte("(:+|-%", d.Bytes()[line.Start]) >= 0
	}
	if !slices.ContainsFunc(lines, suspect) || slices.ContainsFunc(tree.All[*tree.Formula](paragraph), func(f *tree.Formula) bool { return f.Display }) {
		return
	}
	for _, line := range lines {
		if !suspect(line) {
			continue
		}
		for _, start := range starts {
			if d.Bytes()[line.Start] == '%' && d.Position(line.Start).Line > 1 { // Pandoc's title block is at the top
				break
			}
			if start.pattern.Match(line.Value(d.Bytes())) && !d.Origin(line.Start).Generated {
				d.Noticef(d.Position(line.Start), "%s", start.notice)
			}
		}
	}
}
