// Package link is the syntax of bare web addresses, of links to headings, and of the attributes after a link or code.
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
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds addresses. Attributes that mean nothing to Tandem, such as target, are dropped.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{
		Inlines: []util.PrioritizedValue{
			util.Prioritized(addressParser{}, 150), util.Prioritized(&headingParser{doc: d}, 190),
			doc.OnInline("[!", func(_ ast.Node, reader text.Reader) ast.Node { return spaced(d, reader) }),
		},
		Paragraphs: []util.PrioritizedValue{util.Prioritized(definitionTrimmer{d}, 90)},
		Signs:      "{",
		Lower: func(root ast.Node) {
			for _, braces := range tree.All[*tree.Braces](root) {
				switch before := braces.PreviousSibling().(type) {
				case *ast.Link, *ast.AutoLink, *ast.CodeSpan:
					if _, endsHeading := braces.Parent().(*ast.Heading); endsHeading && braces.Label != "" || tree.Prefix(braces.Label) != "" {
						continue
					}
					if a := attr.After(d, before); a.Label != "" || a.Classes != nil {
						span := &tree.Span{Attrs: a}
						tree.Replace(before, span)
						tree.Append(span, before)
					}
				}
			}
		},
	}
}

var (
	scheme  = regexp.MustCompile(`(?:^|[^\pL\pN])((?:https?|ftp))$`)
	address = regexp.MustCompile("^://[\\pL\\pN][^\\s<>\\[\\]{}\"`*\\\\|^\u00a0“”’—–，。、（）]*")
)

// addressParser starts at the colon, and takes the scheme back from the text before it.
type addressParser struct{}

func (addressParser) Trigger() []byte { return []byte{':'} }

func (addressParser) Parse(parent ast.Node, reader text.Reader, pc parser.Context) ast.Node {
	line, segment := reader.PeekLine()
	before, ok := parent.LastChild().(*ast.Text)
	if !ok || !bytes.HasPrefix(line, []byte("://")) || before.Segment.Stop != segment.Start || pc.IsInLinkLabel() || inAnchor(before, reader.Source()) {
		return nil
	}
	words := before.Value(reader.Source())
	m, rest := scheme.FindSubmatch(words[max(0, len(words)-len(" https")):]), address.Find(line)
	if m == nil || rest == nil {
		return nil
	}
	// The sentence's punctuation is no part of it.
	for unopened := bytes.Count(rest, []byte(")")) - bytes.Count(rest, []byte("(")); ; rest = rest[:len(rest)-1] {
		if last := rest[len(rest)-1]; last == ')' && unopened > 0 {
			unopened--
		} else if strings.IndexByte(".,;:!?'_~", last) < 0 {
			break
		}
	}
	before.Segment.Stop -= len(m[1])
	reader.Advance(len(rest))
	return ast.NewAutoLink(ast.AutoLinkURL, ast.NewTextSegment(text.NewSegment(before.Segment.Stop, segment.Start+len(rest))))
}

var (
	mayBeSpaced = regexp.MustCompile(`\]\([^()\s]+ `)
	spacedName  = regexp.MustCompile(`^\(([^\s()<>"$]+(?: +(?:[^\s()<>"$]|\(\w+\))+)+\.[a-zA-Z]\w{1,4})(?: +"([^"]*)")?\)`)
)

// spaced reads a link or an image whose file has spaces in its name, which Pandoc allows and CommonMark does not.
func spaced(d *doc.Doc, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	if !bytes.Contains(line, []byte("](")) || !mayBeSpaced.Match(line) {
		return nil
	}
	skip := len(line) - len(bytes.TrimPrefix(line, []byte("!")))
	inside, after, _ := doc.Bracketed(reader, skip)
	m := spacedName.FindStringSubmatch(after)
	if m == nil {
		return nil
	}
	link := ast.NewLink()
	if link.Destination = []byte(m[1]); m[2] != "" {
		link.Title = []byte(m[2])
	}
	if words := d.Inline(d.TakeBetween(reader, skip+1, len(inside), 1+len(m[0]))); words.HasChildren() {
		tree.Append(link, words)
	}
	if skip > 0 {
		return ast.NewImage(link)
	}
	return link
}

// inAnchor reports whether text comes right after an <a> of the author's own.
func inAnchor(words ast.Node, source []byte) bool {
	tag, ok := words.PreviousSibling().(*ast.RawHTML)
	return ok && bytes.HasPrefix(bytes.ToLower(tag.Segments.Value(source)), []byte("<a "))
}

var attributed = regexp.MustCompile(`^(\s*\[[^\]^]+\]:\s+\S.*?)\s+(\{.*\})\s*$`)

// definitionTrimmer takes the attributes from the definition of a link, since with them CommonMark would take it for text.
type definitionTrimmer struct{ doc *doc.Doc }

func (t definitionTrimmer) Transform(paragraph *ast.Paragraph, reader text.Reader, _ parser.Context) {
	for _, line := range paragraph.Lines().Sliced(0, paragraph.Lines().Len()) {
		typed := reader.Source()[line.Start:line.Stop]
		if !bytes.Contains(typed, []byte("]:")) {
			return
		}
		if m := attributed.FindSubmatchIndex(typed); m != nil {
			t.doc.Noticef(t.doc.Position(line.Start+m[4]), "attributes are ignored here; put them where the link or the image is used")
			copy(typed[m[4]:], bytes.Repeat([]byte(" "), m[5]-m[4]))
		}
	}
}
