package latex

import (
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"golang.org/x/net/html"

	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	// blockTags end a paragraph.
	blockTags = strings.Fields(`table thead tbody tfoot tr td th caption ul ol li dl dt dd h1 h2 h3 h4 h5 h6 hr p div center blockquote pre
		figure figcaption details summary aside section`)
	voidTags = strings.Fields("area base br col embed hr img input link meta source track wbr")
	// opaqueTags have nothing that paper can show as text.
	opaqueTags = strings.Fields("audio button canvas embed iframe input math noscript object script select style svg template textarea video")
	hidingCSS  = regexp.MustCompile(`(?i)display\s*:\s*none|visibility\s*:\s*hidden`)
	tagName    = regexp.MustCompile(`^</?([a-zA-Z]\w*)`)
	whiteSpace = regexp.MustCompile(`[ \t\r\n]+`)
)

// typedHTML is a node's markup if it was typed among the text. A {=html} block is for pages alone, unless it is a table and has no LaTeX beside it.
func typedHTML(n ast.Node) (*tree.Raw, bool) {
	r, ok := n.(*tree.Raw)
	if !ok || r.Format != string(tree.HTML) || r.Inline {
		return nil, false
	}
	isLaTeX := func(n ast.Node) bool { other, ok := n.(*tree.Raw); return ok && tree.LaTeX.Is(other.Format) }
	return r, !r.Fenced || strings.Contains(r.Markup, "<table") && !isLaTeX(r.PreviousSibling()) && !isLaTeX(r.NextSibling())
}

// readHTML turns the HTML among a node's descendants into nodes that LaTeX can set. A tag ends with its parent, or where isStart says.
func readHTML(log *source.Log, parent ast.Node, isStart func(ast.Node) bool) {
	if _, isOutput := parent.(*tree.Output); isOutput {
		return
	}
	children, isInline := slices.Collect(tree.Children(parent)), parent.Parent() != nil && !holdsBlocks(parent)
	if !isInline {
		children = withTagsLifted(children)
	}
	typed := map[ast.Node]*tree.Raw{}
	for _, child := range children {
		if raw, ok := typedHTML(child); ok {
			typed[child] = raw
		}
		readHTML(log, child, isStart)
	}
	if len(typed) == 0 {
		return
	}
	parent.RemoveChildren(parent)
	r := &htmlReader{log: log, open: []openTag{{into: parent, isInline: isInline}}}
	for _, child := range children {
		if raw := typed[child]; raw != nil {
			r.read(raw)
		} else if _, ends := child.(*paragraphEnd); ends || isStart(child) {
			if r.endParagraph(); !ends {
				r.closeTo(1)
				tree.Append(parent, child)
			}
		} else {
			r.add(child)
		}
	}
	for _, tag := range r.open[1:] {
		if span, ok := tag.into.(*tree.Span); ok && span.Has("hidden") && !isInline {
			log.Noticef(span.Place, "this hidden element is never closed, so all after it is left out; add its end tag")
		}
	}
	r.closeTo(1)
}

// paragraphEnd stands for the edge of a paragraph that has been taken apart.
type paragraphEnd struct{ tree.Group }

func holdsBlocks(n ast.Node) bool {
	switch n.(type) {
	case *ast.ListItem, *ast.Blockquote, *tree.Div, *tree.Theorem, *tree.Callout, *tree.Definition, *tree.Note:
		return true
	case *tree.Group:
		_, inColumns := n.Parent().(*tree.Columns)
		f, inFloat := n.Parent().(*tree.Float)
		return inColumns || inFloat && n == ast.Node(f.Content) || isBlock(n)
	}
	return false
}

func isBlock(n ast.Node) bool {
	switch n := n.(type) {
	case nil:
		return false
	case *ast.Paragraph, *ast.TextBlock, *ast.List, *ast.Blockquote, *ast.ThematicBreak, *ast.CodeBlock, *tree.Heading, *tree.Div, *tree.Theorem, *tree.Callout,
		*tree.Definitions, *tree.Columns, *tree.Float, *tree.Table, *tree.Listing, *tree.Cell, *tree.Bibliography, *tree.Title:
		return true
	case *tree.Raw:
		return n.Format != string(tree.HTML) && !n.Inline || n.Fenced
	case *tree.Group:
		return slices.ContainsFunc(slices.Collect(tree.Children(n)), isBlock)
	}
	return false
}

// withTagsLifted takes apart the groups and paragraphs that have tags such as <td>, whose partners may lie outside them.
func withTagsLifted(nodes []ast.Node) []ast.Node {
	var hasBlockTag func(ast.Node) bool
	hasBlockTag = func(n ast.Node) bool {
		if raw, ok := typedHTML(n); ok {
			m := tagName.FindStringSubmatch(strings.TrimSpace(raw.Markup))
			return m != nil && slices.Contains(blockTags, strings.ToLower(m[1]))
		}
		_, isGroup := n.(*tree.Group)
		return (isGroup || ast.IsParagraph(n)) && slices.ContainsFunc(slices.Collect(tree.Children(n)), hasBlockTag)
	}
	var lifted []ast.Node
	for _, n := range nodes {
		switch {
		case !n.HasChildren() || !hasBlockTag(n):
			lifted = append(lifted, n)
		case ast.IsParagraph(n):
			lifted = append(append(append(lifted, &paragraphEnd{}), withTagsLifted(slices.Collect(tree.Children(n)))...), &paragraphEnd{})
		default:
			lifted = append(lifted, withTagsLifted(slices.Collect(tree.Children(n)))...)
		}
	}
	return lifted
}

// openTag is an element that has not ended.
type openTag struct {
	name string
	// into takes its content. It is that of the element around it if the tag means nothing on paper.
	into     ast.Node
	isInline bool
}

type htmlReader struct {
	log  *source.Log
	open []openTag
	// paragraph takes running text where there are blocks.
	paragraph *ast.Paragraph
	// opaque is the element that is being passed over, and opaqueName is its tag's.
	opaque     *tree.Raw
	opaqueName string
	place      token.Position
}

func (r *htmlReader) inner() openTag { return r.open[len(r.open)-1] }

func (r *htmlReader) endParagraph() {
	for len(r.open) > 1 && r.inner().isInline {
		if span, ok := r.inner().into.(*tree.Span); ok && span.Has("hidden") && slices.Contains(blockTags, r.inner().name) {
			break
		}
		r.closeTo(len(r.open) - 1)
	}
	r.paragraph = nil
}

func (r *htmlReader) closeTo(depth int) {
	for _, tag := range slices.Backward(r.open[depth:]) {
		if t, ok := tag.into.(*tree.Table); ok && tag.name == "table" {
			finishTable(t)
		}
	}
	r.open = r.open[:depth]
}

// add puts a node in the innermost element that can have it.
func (r *htmlReader) add(n ast.Node) {
	if r.opaque != nil && !isBlock(n) {
		return
	}
	r.opaque = nil
	if isBlock(n) {
		r.endParagraph()
	}
	tag := r.inner()
	switch tag.into.(type) {
	case *tree.Table, *tree.Row, *ast.List: // a browser too puts what strays here outside them
		holder := tag.into
		if _, isRow := holder.(*tree.Row); isRow {
			holder = holder.Parent()
		}
		if text, isText := n.(*ast.Text); !isText || !text.Segment.IsEmpty() {
			holder.Parent().InsertBefore(holder.Parent(), holder, n)
		}
		return
	}
	if tag.isInline || isBlock(n) {
		tree.Append(tag.into, n)
		return
	}
	if r.paragraph == nil || r.paragraph.Parent() != tag.into {
		r.paragraph = ast.NewParagraph()
		tree.Append(tag.into, r.paragraph)
	}
	tree.Append(r.paragraph, n)
}

func (r *htmlReader) read(raw *tree.Raw) {
	r.place = raw.Place
	for z := html.NewTokenizer(strings.NewReader(raw.Markup)); z.Next() != html.ErrorToken; {
		typed, t := string(z.Raw()), z.Token()
		isStart := t.Type == html.StartTagToken || t.Type == html.SelfClosingTagToken
		switch {
		case r.opaque != nil:
			if r.opaque.Markup += typed; t.Type == html.EndTagToken && t.Data == r.opaqueName {
				r.opaque = nil
			}
		case t.Type == html.TextToken:
			r.text(t.Data)
		case t.Type == html.EndTagToken:
			r.end(t.Data)
		case isStart && (slices.Contains(opaqueTags, t.Data) || slices.Contains(t.Attr, html.Attribute{Key: "class", Val: "math"})):
			kept := &tree.Raw{Format: raw.Format, Markup: typed, Place: r.place}
			if r.add(kept); t.Type == html.StartTagToken && !slices.Contains(voidTags, t.Data) {
				r.opaque, r.opaqueName = kept, t.Data
			}
		case isStart:
			r.start(t)
		}
		if lines := strings.Count(typed, "\n"); lines > 0 {
			r.place.Line, r.place.Column = r.place.Line+lines, 1
		}
	}
}

func (r *htmlReader) text(text string) {
	if listing, ok := r.inner().into.(*tree.Listing); ok {
		listing.Code += text
	} else if strings.TrimSpace(text) != "" || r.inner().isInline || r.paragraph != nil {
		r.add(&tree.Literal{Value: whiteSpace.ReplaceAllString(text, " ")})
	}
}

// find gives the depth of the innermost open element of some names, unless one of the bounds is nearer. It is 0 if there is none.
func (r *htmlReader) find(names, bounds string) int {
	for i, tag := range slices.Backward(r.open) {
		if slices.Contains(strings.Fields(names), tag.name) {
			return i
		} else if slices.Contains(strings.Fields(bounds), tag.name) {
			break
		}
	}
	return 0
}

func (r *htmlReader) end(name string) {
	if depth := r.find(name, ""); depth > 0 {
		if r.closeTo(depth); name == "q" {
			r.add(&tree.Literal{Value: "”"})
		}
	}
	if slices.Contains(blockTags, name) {
		r.paragraph = nil
	}
}

// implied gives, for the tags that end others, those others and the elements that they must be within.
var implied = map[string][2]string{
	"li": {"li", "ul ol"}, "td": {"td th", "tr table"}, "th": {"td th", "tr table"}, "tr": {"tr", "table"},
}

func (r *htmlReader) start(t html.Token) {
	const deepest = 100
	a := tree.Attrs{Values: map[string]source.Line{}}
	for _, attribute := range t.Attr {
		a.Values[attribute.Key] = source.Line{Text: attribute.Val}
	}
	a.Place, a.Classes = r.place, strings.Fields(a.Value("class"))
	if ends, ok := implied[t.Data]; ok && r.find(ends[0], ends[1]) > 0 {
		r.closeTo(r.find(ends[0], ends[1]))
	}
	if slices.Contains(blockTags, t.Data) {
		if r.endParagraph(); r.inner().name == "p" {
			r.closeTo(len(r.open) - 1)
		}
	}
	tag := r.inner()
	tag.name = t.Data
	_, hidden := a.Values["hidden"]
	_, open := a.Values["open"]
	_, inListing := tag.into.(*tree.Listing)
	switch {
	case hidden || t.Data == "dialog" && !open || a.Has("hidden") || a.Has("d-none") || hidingCSS.MatchString(a.Value("style")):
		tag.into = &tree.Span{Attrs: tree.Attrs{Target: a.Target, Classes: []string{"hidden"}}}
		r.add(tag.into)
	case !inListing && len(r.open) < deepest:
		tag = r.element(tag, a)
	}
	if t.Type == html.StartTagToken && !slices.Contains(voidTags, t.Data) {
		r.open = append(r.open, tag)
	}
}
