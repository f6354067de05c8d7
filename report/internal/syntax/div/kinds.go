package div

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var callouts = []string{"callout-note", "callout-tip", "callout-important", "callout-warning", "callout-caution"}

// theoremClasses has the kind of theorem for each class that bookdown has.
var theoremClasses = map[string]string{
	"theorem": "thm", "lemma": "lem", "corollary": "cor", "proposition": "prp", "conjecture": "cnj",
	"definition": "def", "example": "exm", "exercise": "exr",
}

func lower(d *doc.Doc, matter *front.Matter, f *fenced) ast.Node {
	if strings.HasSuffix(f.attributes.Label, "-") { // numbered, though nothing can refer to it
		f.attributes.Label += ":" + strconv.Itoa(f.start)
	}
	a := f.attributes
	prefix := tree.Prefix(a.Label)
	if prefix == tree.FigureFloat || prefix == tree.TableFloat || prefix == tree.ListingFloat {
		var caption ast.Node
		if last := f.LastChild(); f.ChildCount() > 1 && ast.IsParagraph(last) {
			caption = tree.Contents(tree.Remove(last))
		}
		return tree.NewFloat(prefix, a.Target, caption, columns(d, f))
	}
	switch prefix {
	case "eq":
		d.CheckKind(&a.Target, "a block", "")
	case "sec": // only a place to link to
		prefix = ""
	}
	for _, class := range a.Classes {
		if kind, own := matter.Boxes[class]; own && prefix == "" {
			return box(d, f, kind)
		}
	}
	theorem := func(class string) ast.Node { return fill(&tree.Theorem{Attrs: a, Class: class}, title(d, f), f) }
	if own, rest, _ := strings.Cut(a.Label, "-"); matter.Kinds[own] != "" && rest != "" {
		a.Noun = matter.Kinds[own]
		return theorem(own)
	}
	switch i := slices.IndexFunc(a.Classes, func(class string) bool { return class == "callout" || strings.HasPrefix(class, "callout-") }); {
	case a.Has("solution"):
		return theorem(tree.Solution)
	case prefix != "":
		return theorem(prefix)
	case a.Has("proof"):
		return theorem(tree.Proof)
	case a.Has("remark"):
		return theorem(tree.Remark)
	case i >= 0:
		return callout(d, matter, f, a.Classes[i])
	case a.Has("panel-tabset"):
		return tabs(d, f)
	}
	for _, class := range a.Classes {
		if kind := theoremClasses[class]; kind != "" && (matter.StyleSheets == nil || a.Value("name") != "") { // an author's style may name it already
			return theorem(kind)
		}
	}
	if a.Has("notes") && matter.ForSlides && !a.Conditional() {
		d.Noticef(a.Place, "the speaker's notes are shown, since there are no slides; add .content-hidden to leave them out")
	}
	if a.Has("list-table") {
		d.Noticef(a.Place, "this is set as a list; write a pipe table or a grid table")
	}
	if a.Value("name") != "" {
		d.Noticef(a.Place, "this is no kind of theorem that Tandem knows, so its name is left out; add the kind under crossref: custom")
	}
	return tree.With(&tree.Div{Attrs: a}, columns(d, f))
}

// fill gives a block its title, which may be nil, and the content of f.
func fill(block, name ast.Node, f *fenced) ast.Node {
	if name != nil {
		tree.Append(block, tree.With(&tree.Title{}, name))
	}
	return tree.With(block, slices.Collect(tree.Children(f))...)
}

// title takes the block's name from an attribute, or else from a heading that it starts with. It may be nil.
func title(d *doc.Doc, f *fenced) ast.Node {
	for _, key := range []string{"name", "title"} {
		if typed := f.attributes.Values[key]; typed.Text != "" {
			return d.Inline(source.Lines(typed.Text, typed.Origin))
		}
	}
	if heading, ok := f.FirstChild().(*ast.Heading); ok {
		a := attr.Last(d, heading)
		if a.Label == "" && !heading.HasChildren() {
			tree.Remove(heading)
			return nil
		} else if a.Label == "" {
			return tree.Contents(tree.Remove(heading))
		}
		a.Classes, a.Words = nil, d.PlainText(heading)
		return tree.With(&tree.Span{Attrs: a}, tree.Contents(tree.Remove(heading)))
	}
	return nil
}

func callout(d *doc.Doc, matter *front.Matter, f *fenced, class string) ast.Node {
	if i := slices.IndexFunc(callouts, f.attributes.Has); i >= 0 {
		class = callouts[i]
	} else if hint := source.Suggest(class, callouts, ""); hint != "" {
		d.Errorf(f.attributes.Place, "unknown callout %s; %s", class, hint)
	} else if class != "callout" && f.attributes.Value("title") == "" { // as in Quarto, it is the author's own class
		return tree.With(&tree.Div{Attrs: f.attributes}, columns(d, f))
	} else {
		class = callouts[0]
	}
	name := title(d, f)
	if word := strings.TrimPrefix(class, "callout-"); name == nil {
		name = &tree.Literal{Value: cmp.Or(matter.Word(class), strings.ToUpper(word[:1])+word[1:])}
	}
	return fill(&tree.Callout{Attrs: f.attributes}, name, f)
}

// box is a callout of a kind that the author has defined. One that may be numbered has its word before its title.
func box(d *doc.Doc, f *fenced, kind front.Box) ast.Node {
	c, name := &tree.Callout{Attrs: f.attributes}, title(d, f)
	c.Values = maps.Clone(c.Values)
	c.Values["collapse"] = source.Line{Text: cmp.Or(c.Value("collapse"), kind.Collapse)}
	word := cmp.Or(c.Value("label"), kind.Word)
	if kind.Counter == "" {
		return fill(c, cmp.Or[ast.Node](name, &tree.Literal{Value: word}), f)
	}
	if heading, ok := name.(*tree.Span); ok && c.Label == "" {
		c.Target, heading.Target = heading.Target, tree.Target{}
	}
	if c.Value("numberprefix")+c.Value("numtag") != "" {
		d.Noticef(c.Place, "numberprefix and numtag are ignored; use tag for a number of your own")
	}
	outer, nested := tree.Within[*fenced](f)
	if nested = nested && !outer.attributes.Conditional(); !nested && !kind.Unnumbered && !c.Has("unnumbered") && c.Value("tag") == "" {
		c.Counter, c.Noun = kind.Counter, word
		return fill(c, cmp.Or[ast.Node](name, tree.NewGroup()), f)
	}
	c.Words = cmp.Or(c.Value("tag"), word)
	heading := tree.NewGroup(&tree.Literal{Value: strings.TrimSpace(word + " " + c.Value("tag"))})
	if name != nil {
		tree.Append(heading, &tree.Literal{Value: ": "}, name)
	}
	return fill(c, heading, f)
}

// tabs gives each heading of a set a block, which starts with its title.
func tabs(d *doc.Doc, f *fenced) ast.Node {
	set := &tree.Div{Attrs: f.attributes}
	tab, level := set, 0
	for child := range tree.Children(f) {
		heading, ok := child.(*ast.Heading)
		if !ok || level != 0 && heading.Level > level {
			tree.Append(tab, child)
			continue
		}
		tab, level = &tree.Div{Attrs: attr.Last(d, heading)}, heading.Level
		tab.Classes, tab.Words = append(tab.Classes, "tab"), d.PlainText(heading)
		name := tree.With(ast.NewParagraph(), tree.With(ast.NewEmphasis(2), tree.Contents(heading)))
		tree.Append(set, tree.With(tab, tree.With(&tree.Div{Attrs: tree.Attrs{Classes: []string{"tab-title"}}}, name)))
	}
	return set
}
