// Package div is the syntax of fenced blocks: ::: {#thm-label}, ::: {.callout-note} and their kin.
package div

import (
	"bytes"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

type fenced struct {
	ast.BaseBlock
	attributes tree.Attrs
	closed     bool
	stray      bool // it is only a closing fence
	start      int  // the offset of its first colon
}

var kindFenced = ast.NewNodeKind("FencedBlock")

func (*fenced) Kind() ast.NodeKind { return kindFenced }
func (*fenced) Dump([]byte, int)   {}

// Syntax finds fenced blocks.
func Syntax(d *doc.Doc, matter *front.Matter) doc.Syntax {
	return doc.Syntax{
		Blocks: []util.PrioritizedValue{util.Prioritized(blockParser{d}, 750)},
		Lower: func(root ast.Node) {
			for _, f := range slices.Backward(tree.Blocks[*fenced](root)) { // inner ones first
				if f.stray {
					tree.Remove(f)
				} else {
					tree.Replace(f, attr.Conditional(f.attributes, lower(d, matter, f)))
				}
			}
		},
	}
}

var (
	fence     = regexp.MustCompile(`^( {0,3}:{3,}\s*)(.*?)[\s:]*$`)
	unmarked  = regexp.MustCompile(`^\{ *([\w-]+) *\}$`)
	bareClass = regexp.MustCompile(`^\.?[\w-]+$`)
)

type blockParser struct{ doc *doc.Doc }

func (blockParser) Trigger() []byte             { return []byte{':'} }
func (blockParser) CanInterruptParagraph() bool { return true }
func (blockParser) CanAcceptIndentedLine() bool { return false }

func (p blockParser) Open(_ ast.Node, reader text.Reader, _ parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	m := fence.FindSubmatch(line)
	if m == nil {
		return nil, parser.NoChildren
	}
	origin, typed := p.doc.Here(reader), string(m[2])
	if typed == "" {
		p.slip(origin.Position, "this ::: closes no block; remove it, or open one with attributes, as in ::: {.callout-note}")
		reader.AdvanceToEOL()
		return &fenced{closed: true, stray: true}, parser.NoChildren
	}
	if bareClass.MatchString(typed) {
		typed = "{." + strings.TrimPrefix(typed, ".") + "}"
	}
	origin.Column += len(m[1])
	attributes, length := attr.Parse(typed, origin)
	if m := unmarked.FindStringSubmatch(typed); m != nil && !strings.Contains(typed, "content-") {
		p.doc.Noticef(origin.Position, "this is a plain block, since %s is neither a class nor a label; write .%[1]s or #%[1]s", m[1])
	} else if length != len(typed) && typed != "{}" {
		p.doc.Errorf(origin.Position, `cannot read these attributes; write them as {#label .class name="value"}, with nothing after`)
	}
	reader.AdvanceToEOL()
	return &fenced{attributes: attributes, start: segment.Start + bytes.IndexByte(line, ':') - segment.Padding}, parser.HasChildren
}

// slip tells of a fence too many. Where text may be hidden, it could have ended a block early and published the rest.
func (p blockParser) slip(pos token.Position, message string) {
	if text := p.doc.Bytes(); bytes.Contains(text, []byte("content-")) || bytes.Contains(text, []byte("-profile")) {
		p.doc.Errorf(pos, "%s", message)
	} else {
		p.doc.Noticef(pos, "%s", message)
	}
}

func (p blockParser) Continue(node ast.Node, reader text.Reader, pc parser.Context) parser.State {
	if node.(*fenced).stray {
		return parser.Close
	}
	line, segment := reader.PeekLine()
	if colons := strings.TrimSpace(string(line)); len(colons) < 3 || strings.Trim(colons, ":") != "" {
		return parser.Continue | parser.HasChildren
	}
	for _, inner := range slices.Backward(pc.OpenedBlocks()) {
		if inner.Node == node {
			break
		}
		html, isHTML := inner.Node.(*ast.HTMLBlock)
		if f, isFenced := inner.Node.(*fenced); isFenced && !f.stray || inner.Node.Kind() == ast.KindFencedCodeBlock ||
			isHTML && html.HTMLBlockType == ast.HTMLBlockType2 && !strings.Contains(string(html.Lines().Value(reader.Source())), "-->") {
			return parser.Continue | parser.HasChildren
		}
	}
	node.(*fenced).closed = true
	p.doc.NoteConditions(node.(*fenced).attributes, node.(*fenced).start, segment.Start+bytes.LastIndexByte(line, ':')-segment.Padding)
	reader.AdvanceToEOL()
	return parser.Close
}

func (p blockParser) Close(node ast.Node, _ text.Reader, _ parser.Context) {
	if node.(*fenced).closed {
		return
	}
	if a := node.(*fenced).attributes; !a.Conditional() {
		p.doc.NoteConditions(a, 0, 0) // for any slip in them
	}
	// Pandoc ends it with what it is in. Where text may be hidden, a fence too few could publish it.
	if node.(*fenced).attributes.Conditional() || len(p.doc.Conditionals) > 0 {
		p.doc.Errorf(p.doc.Where(node), "this block is never closed; end it with a line of :::")
	} else {
		p.doc.Noticef(p.doc.Where(node), "this block is never closed, so it takes in all that follows; end it with a line of :::")
	}
}
