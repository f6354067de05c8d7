// Package doc is what every pass over a document shares: its text, its files, its faults, and the parser of its Markdown.
//
// Goldmark parses the text, and each [Syntax] then lowers what it finds into the nodes of package tree.
package doc

import (
	"bytes"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Limits on a document.
const (
	MaxText    = 16 << 20 // bytes, with its includes
	MaxFile    = 64 << 20 // bytes of an image, or of a notebook with its outputs
	MaxNesting = 64       // of blocks, of includes, and of text within text
)

// Syntax is one addition to CommonMark.
type Syntax struct {
	Blocks, Inlines, Paragraphs []util.PrioritizedValue
	// Holds, if set, may keep the line that a reader is at in the open paragraph.
	Holds func(text.Reader, parser.Context) bool
	// Lower, if set, rewrites each tree that is parsed.
	Lower func(root ast.Node)
	// Signs, if set, spares Lower its walk of a text that has none of these bytes.
	Signs string
}

// Doc is a document on its way through the passes.
type Doc struct {
	source.Text
	source.Log
	// Dir is the folder of the main file.
	Dir string
	// Root is the folder of its project, where /path starts. It is empty if there is none.
	Root string
	// InBook is set for a chapter.
	InBook bool
	// Online is set if the author lets the page load from the network.
	Online bool
	// Inputs are the files that the page is made from, whether or not they exist.
	Inputs []string
	// Read is the content of each text file that the document names.
	Read []string
	// Conditionals are the blocks and spans that may be hidden.
	Conditionals []Conditional

	syntaxes       []Syntax
	blocks, inline parser.Parser
	links          parser.Context // the first text's, which has the link definitions
	depth          int
}

// Use sets the syntaxes. They lower a tree in the order given.
func (d *Doc) Use(syntaxes ...Syntax) {
	d.syntaxes = syntaxes
	blocks, inlines := parser.DefaultBlockParsers(), parser.DefaultInlineParsers()
	paragraphs := parser.DefaultParagraphTransformers()
	for _, s := range syntaxes {
		blocks, inlines, paragraphs = append(blocks, s.Blocks...), append(inlines, s.Inlines...), append(paragraphs, s.Paragraphs...)
	}
	inlines = append(inlines, util.Prioritized(crowdGuard{d}, 0))
	for i, b := range blocks {
		if p := b.Value.(parser.BlockParser); p.Trigger() != nil {
			blocks[i].Value = guarded{p, d}
		}
	}
	build := func(options ...parser.Option) parser.Parser {
		return goldmark.New(
			goldmark.WithParser(parser.NewParser(append(options, parser.WithInlineParsers(inlines...))...)),
			goldmark.WithExtensions(extension.TaskList, extension.NewTypographer(
				extension.WithTypographicSubstitutions(map[extension.TypographicPunctuation][]byte{
					extension.LeftAngleQuote: nil, extension.RightAngleQuote: nil,
				})))).Parser()
	}
	d.blocks = build(parser.WithBlockParsers(blocks...), parser.WithParagraphTransformers(paragraphs...))
	d.inline = build(parser.WithBlockParsers(util.Prioritized(parser.NewParagraphParser(), 100)))
}

// sharedLinks lets a caption use the link definitions of the document.
type sharedLinks struct {
	parser.Context
	main parser.Context
}

func (c sharedLinks) Reference(label string) (parser.Reference, bool) {
	if reference, ok := c.Context.Reference(label); ok {
		return reference, true
	}
	return c.main.Reference(label)
}

// slippedSpace is a no-break space after the mark of a heading, an item or a block. Keyboards that need Alt for # give one.
var slippedSpace = regexp.MustCompile(`^(\s*(?:#{1,6}|[-*]|:{3,}))\x{a0}`)

// starred is text between stars that no-break spaces keep from being markup.
var starred = regexp.MustCompile(`^\s*\*\x{a0}.*\x{a0}\*`)

// Blocks parses Markdown.
func (d *Doc) Blocks(lines []source.Line) *tree.Group {
	lines = slices.Clone(lines)
	for i, line := range lines {
		if strings.ContainsRune(line.Text, '\u00a0') && !starred.MatchString(line.Text) {
			lines[i].Text = slippedSpace.ReplaceAllString(line.Text, "$1  ") // as many bytes, so that columns hold
		}
	}
	return d.parse(d.blocks, lines)
}

// Inline parses Markdown that is one run of text, as a caption is.
func (d *Doc) Inline(lines []source.Line) *tree.Group {
	lines = slices.Clone(lines)
	for i, line := range lines { // no paragraph starts with an indented line, so it would be lost
		if i == 0 || strings.TrimSpace(lines[i-1].Text) == "" {
			if lines[i].Text = strings.TrimLeft(line.Text, " \t"); !line.Origin.Generated {
				lines[i].Origin.Column += len(line.Text) - len(lines[i].Text)
			}
		}
	}
	return d.parse(d.inline, lines)
}

func (d *Doc) parse(p parser.Parser, lines []source.Line) *tree.Group {
	root := tree.NewGroup()
	if len(lines) == 0 {
		return root
	}
	if d.depth > MaxNesting {
		d.tooDeep(lines[0].Origin.Position)
		return root
	}
	d.depth++
	defer func() { d.depth-- }()

	start := d.Append(lines)
	typed := d.Bytes()[start:]
	has := func(sign byte) bool { return bytes.IndexByte(typed, sign) >= 0 }
	reader := text.NewReader(d.Bytes())
	reader.SetPosition(-1, text.NewSegment(start, start))
	reader.AdvanceLine()
	pc := parser.NewContext()
	if d.links == nil {
		d.links = pc
	}
	for block := range tree.Children(p.Parse(reader, parser.WithContext(sharedLinks{pc, d.links}))) {
		if p != d.inline {
			tree.Append(root, block)
			continue
		}
		if root.HasChildren() {
			tree.Append(root, ast.NewString([]byte(" ")))
		}
		tree.Append(root, slices.Collect(tree.Children(block))...)
	}
	for _, s := range d.syntaxes {
		if s.Lower != nil && (s.Signs == "" || slices.ContainsFunc([]byte(s.Signs), has)) {
			s.Lower(root)
		}
	}
	return root
}

// Where is the place at which a node was typed.
func (d *Doc) Where(n ast.Node) token.Position { return d.Position(n.Pos()) }

// PlainText gives the words of a tree.
func (d *Doc) PlainText(n ast.Node) string { return tree.PlainText(n, d.Bytes()) }

// CheckKind records a fault if t's label is of a kind other than want, which may be "" for none.
func (d *Doc) CheckKind(t *tree.Target, what, want string) {
	switch prefix := tree.Prefix(t.Label); {
	case prefix == "" || prefix == want:
	case want == "":
		d.Errorf(t.Place, "%s cannot have the label %s; drop its %s- prefix", what, t.Label, prefix)
	default:
		d.Errorf(t.Place, "%s cannot have the label %s; start it with %s-", what, t.Label, want)
	}
}
