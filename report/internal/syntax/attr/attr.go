// Package attr is the syntax of attributes, {#label .class name="value"}, which other syntaxes take from the tree.
package attr

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var attribute = regexp.MustCompile(`^(?:([#.])([\pL\pN_][\pL\pN_:.-]*)|(-)|([\w-][\w:.-]*)=(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([^\s"'{}]+)))`)

// Parse reads the attributes that text starts with, and returns their length, or 0 if it has none.
func Parse(text string, origin source.Origin) (tree.Attrs, int) {
	a := tree.Attrs{Target: tree.Target{Place: origin.Position}, Values: map[string]source.Line{}}
	if !strings.HasPrefix(text, "{") {
		return a, 0
	}
	for i, empty := 1, true; ; empty = false {
		i = len(text) - len(strings.TrimLeft(text[i:], " \t\n"))
		if strings.HasPrefix(text[i:], "}") && !empty {
			return withHidden(a), i + 1
		}
		m := attribute.FindStringSubmatch(text[i:])
		switch {
		case m == nil:
			return tree.Attrs{Target: tree.Target{Place: origin.Position}}, 0
		case m[1] == "#":
			a.Label = m[2]
		case m[1] == ".":
			a.Classes = append(a.Classes, m[2])
		case m[3] == "-":
			a.Classes = append(a.Classes, "unnumbered")
		default:
			at := origin
			at.Column += i + len(m[4]) + len("=") + min(1, len(m[5]+m[6]))
			value := strings.ReplaceAll(m[5], `\"`, `"`) + m[6] + strings.TrimSuffix(m[7], ",")
			if earlier, again := a.Values[m[4]]; again && (strings.HasPrefix(m[4], "when-") || strings.HasPrefix(m[4], "unless-")) {
				value = earlier.Text + "\n" + value
			}
			a.Values[m[4]] = source.Line{Text: value, Origin: at}
		}
		if i += len(m[0]); strings.HasPrefix(text[i:], ",") && (m[1] == "." || m[4] != "") { // as in R Markdown's options
			i++
		}
	}
}

// withHidden adds the class hidden to what HTML's attribute or Bootstrap's class hides in Quarto's pages at every width.
func withHidden(a tree.Attrs) tree.Attrs {
	_, hidden := a.Values["hidden"]
	shownSomewhere := func(class string) bool { return strings.HasPrefix(class, "d-") && !strings.HasSuffix(class, "-none") }
	if (hidden || a.Has("d-none") && !slices.ContainsFunc(a.Classes, shownSomewhere)) && !a.Has("hidden") {
		a.Classes = append(a.Classes, "hidden")
	}
	return a
}

// Conditional puts a block within a plain one that has any conditions of its attributes, so that only plain blocks need hiding.
func Conditional(a tree.Attrs, block ast.Node) ast.Node {
	if _, isPlain := block.(*tree.Div); isPlain || !a.Conditional() {
		return block
	}
	conditions := tree.Attrs{Target: tree.Target{Place: a.Place}, Classes: []string{"content-visible"}, Values: maps.Clone(a.Values)}
	if a.Has("content-hidden") {
		conditions.Classes[0] = "content-hidden"
	}
	maps.DeleteFunc(conditions.Values, func(key string, _ source.Line) bool { return key == "style" || key == "layout-ncol" })
	return tree.With(&tree.Div{Attrs: conditions}, block)
}

// Syntax finds attributes in running text.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{Inlines: []util.PrioritizedValue{doc.OnInline("{", func(_ ast.Node, reader text.Reader) ast.Node {
		const limit = 2 << 10
		rest := doc.Ahead(reader, limit)
		attributes, length := Parse(rest, d.Here(reader))
		if length == 0 {
			d.RefuseUnread(rest, attributes.Place)
			return nil
		}
		d.Take(reader, length)
		return &tree.Braces{Attrs: attributes, Typed: rest[:length]}
	})}}
}

func isBlank(d *doc.Doc, n ast.Node) bool {
	t, ok := n.(*ast.Text)
	return ok && util.IsBlank(t.Value(d.Bytes()))
}

// After takes the attributes that follow n, if there are any.
func After(d *doc.Doc, n ast.Node) tree.Attrs {
	next := n.NextSibling()
	for isBlank(d, next) {
		next = next.NextSibling()
	}
	found, ok := next.(*tree.Braces)
	if !ok {
		return tree.Attrs{Target: tree.Target{Place: d.Where(n)}}
	}
	for n.NextSibling() != next {
		tree.Remove(n.NextSibling())
	}
	tree.Remove(found)
	d.RefuseConditions(&found.Attrs)
	if more, ok := n.NextSibling().(*tree.Braces); ok && found.Label == "" && !more.Conditional() { // as in {width=50%}{#fig-a}
		tree.Remove(more)
		found.Target, found.Classes = more.Target, append(found.Classes, more.Classes...)
		maps.Copy(found.Values, more.Values)
	}
	return found.Attrs
}

// Last takes the attributes that a block ends with, if there are any.
func Last(d *doc.Doc, block ast.Node) tree.Attrs {
	Trim(d, block)
	found, ok := block.LastChild().(*tree.Braces)
	if !ok {
		return tree.Attrs{Target: tree.Target{Place: d.Where(block)}}
	}
	tree.Remove(found)
	d.RefuseConditions(&found.Attrs)
	Trim(d, block)
	return found.Attrs
}

// Trim drops the white space that a block ends with.
func Trim(d *doc.Doc, block ast.Node) {
	for isBlank(d, block.LastChild()) {
		tree.Remove(block.LastChild())
	}
	if last, ok := block.LastChild().(*ast.Text); ok {
		last.Segment = last.Segment.TrimRightSpace(d.Bytes())
	}
}
