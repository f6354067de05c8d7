package tree

import (
	"html"
	"iter"
	"strings"

	"github.com/yuin/goldmark/ast"
	extast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/util"
)

// With appends the nodes that are not nil to parent, and returns it.
func With[T ast.Node](parent T, children ...ast.Node) T {
	Append(parent, children...)
	return parent
}

// Append moves the nodes that are not nil to the end of parent.
func Append(parent ast.Node, children ...ast.Node) {
	for _, child := range children {
		if child != nil {
			parent.AppendChild(parent, child)
		}
	}
}

// Replace puts replacement where old is, and keeps its position.
func Replace(old, replacement ast.Node) {
	if replacement.Pos() < 0 {
		replacement.SetPos(old.Pos())
	}
	old.Parent().ReplaceChild(old.Parent(), old, replacement)
}

// Remove takes n out of its tree, and returns it.
func Remove(n ast.Node) ast.Node {
	if parent := n.Parent(); parent != nil {
		parent.RemoveChild(parent, n)
	}
	return n
}

// Contents takes the children out of n, as one node.
func Contents(n ast.Node) *Group {
	contents := NewGroup()
	for child := range Children(n) {
		Append(contents, child)
	}
	return contents
}

// Children yields the children of n, which the loop may move.
func Children(n ast.Node) iter.Seq[ast.Node] {
	return func(yield func(ast.Node) bool) {
		for child := n.FirstChild(); child != nil; {
			next := child.NextSibling()
			if !yield(child) {
				return
			}
			child = next
		}
	}
}

// Walk visits a tree in reading order. It also visits the children that visit gives a node.
func Walk(n ast.Node, visit func(ast.Node)) {
	visit(n)
	for child := range Children(n) {
		Walk(child, visit)
	}
}

// All lists the nodes of type T in a tree, in reading order.
func All[T any](root ast.Node) []T {
	var found []T
	Walk(root, func(n ast.Node) {
		if match, ok := n.(T); ok {
			found = append(found, match)
		}
	})
	return found
}

// Blocks is [All] for a type of block. It is quicker, since it does not look into running text, where most nodes are.
func Blocks[T any](root ast.Node) []T { return appendBlocks[T](nil, root) }

func appendBlocks[T any](found []T, n ast.Node) []T {
	if match, ok := n.(T); ok {
		found = append(found, match)
	}
	switch n.(type) {
	case *ast.Paragraph, *ast.TextBlock, *ast.Heading, *extast.Table:
		return found
	}
	for child := n.FirstChild(); child != nil; child = child.NextSibling() {
		found = appendBlocks(found, child)
	}
	return found
}

// Within returns the nearest ancestor of type T.
func Within[T any](n ast.Node) (ancestor T, ok bool) {
	for n = n.Parent(); n != nil && !ok; n = n.Parent() {
		ancestor, ok = n.(T)
	}
	return ancestor, ok
}

// PlainText gives the words of a tree, which was parsed from source.
func PlainText(n ast.Node, source []byte) string {
	switch n := n.(type) {
	case *NoteMark:
		return ""
	case *Literal:
		return n.Value
	case *Code:
		return n.Value
	case *Value:
		return n.Plain
	case *Styled:
		return n.Runs.String()
	case *Braces:
		return n.Typed
	case *Formula:
		return strings.TrimSpace(n.TeX)
	case *Reference:
		return "@" + n.Key
	case *Cite:
		return PlainText(n.Prefix, source) + "@" + n.Key + PlainText(n.Suffix, source)
	case *ast.String:
		return html.UnescapeString(string(n.Value))
	case *ast.AutoLink:
		return string(n.Label(source))
	case *ast.Text:
		words := n.Value(source)
		if n.IsRaw() {
			return strings.ReplaceAll(string(words), "\n", " ")
		}
		plain := html.UnescapeString(string(util.UnescapePunctuations(words)))
		if n.SoftLineBreak() || n.HardLineBreak() {
			plain += " "
		}
		return plain
	}
	var words strings.Builder
	for child := range Children(n) {
		words.WriteString(PlainText(child, source))
	}
	return words.String()
}
