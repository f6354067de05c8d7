package link

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// headingParser reads a link that names a heading by its title, as Pandoc's [Title] and [words][Title] do.
type headingParser struct {
	doc *doc.Doc
	// titles is nil until some text has brackets.
	titles map[string]bool
}

var secondBrackets = regexp.MustCompile(`^\[([^\[\]^@]*)\]`)

func (*headingParser) Trigger() []byte { return []byte{'['} }

func (p *headingParser) Parse(_ ast.Node, reader text.Reader, pc parser.Context) ast.Node {
	words, after, ok := doc.Bracketed(reader, 0)
	if !ok || pc.IsInLinkLabel() || strings.HasPrefix(after, "(") {
		return nil
	}
	title, rest := words, ""
	if m := secondBrackets.FindStringSubmatch(after); m != nil {
		if rest = m[0]; m[1] != "" {
			title = m[1]
		}
	}
	key := util.ToLinkReference([]byte(title))
	if _, defined := pc.Reference(key); defined || !p.isTitle(key) {
		return nil
	}
	d := p.doc
	link := &tree.HeadingLink{Title: d.PlainText(d.Inline(source.Lines(title, source.Generated(d.Here(reader).Position)))), Rest: rest}
	return tree.With(link, d.Inline(d.TakeBetween(reader, 1, len(words), 1+len(rest))))
}

// isTitle leaves out single characters, since x[1] and [x] are no links.
func (p *headingParser) isTitle(key string) bool {
	if p.titles == nil {
		p.titles = map[string]bool{}
		for line := range bytes.Lines(p.doc.Bytes()) {
			if line[0] == '#' {
				title, _, _ := bytes.Cut(bytes.TrimLeft(line, "#"), []byte(" {"))
				p.titles[util.ToLinkReference(title)] = true
			}
		}
	}
	return len(key) > 1 && p.titles[key]
}
