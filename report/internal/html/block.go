package html

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// heading starts at h2, since the page's title is its only h1.
func (w *writer) heading(h *tree.Heading) {
	level := h.Level + 1
	if w.book != nil { // where the first level is the title
		if level = max(2, h.Level); h == w.book.Heading {
			return
		}
	}
	tag := "h" + strconv.Itoa(min(level, 6))
	w.wrap("<"+tag+attributes(h.Attrs)+">"+numberBefore(h.Number), h, "</"+tag+">\n")
}

func numberBefore(number string) string {
	if number == "" {
		return ""
	}
	return `<span class="number">` + number + "</span> "
}

// contents lists the headings down to a level. It is empty if there are too few to need it.
func (w *writer) contents(outline []*tree.Heading, depth int) template.HTML {
	const fewest = 2
	var list strings.Builder
	level, listed := 0, 0
	for _, h := range outline {
		rank := h.Level
		if w.book != nil {
			rank--
		}
		if h.Level > depth || rank == 0 || h.Has("unlisted") {
			continue
		}
		if rank > level {
			list.WriteString("<ul>\n")
			level++
		} else {
			list.WriteString(strings.Repeat("</li></ul>", level-rank) + "</li>\n")
			level = rank
		}
		fmt.Fprintf(&list, `<li><a href="#%s">%s%s</a>`, h.Label, numberBefore(h.Number), withoutLinks(w.render(h)))
		listed++
	}
	if listed < fewest {
		return ""
	}
	return template.HTML(list.String() + strings.Repeat("</li></ul>", level))
}

func (w *writer) div(v *tree.Div) {
	if v.Has("tab") && isTabSet(v.Parent()) {
		w.tab(v)
		return
	}
	open := "<div"
	if v.Has("column") && v.Value("width") != "" {
		share, _ := strconv.ParseFloat(strings.TrimSuffix(v.Value("width"), "%"), 64)
		open += ` style="flex:` + strconv.FormatFloat(max(share, 1), 'f', -1, 64) + `"`
	} else if v.Has("hidden") {
		open += " hidden"
	}
	w.wrap(open+attributes(v.Attrs)+ownAttributes(v.Attrs)+">\n", v, "</div>\n")
}

// theorem folds a solution. Any other has a heading such as "Theorem 2 (Little's law)." at the start of its first paragraph.
func (w *writer) theorem(t *tree.Theorem) {
	heading, first := t.Word(), t.FirstChild()
	if t.Number != "" {
		heading += "\u00a0" + t.Number
	}
	heading = `<span class="number">` + heading + "</span>"
	if title := tree.TitleOf(t); title != nil {
		heading, first = heading+" ("+string(w.render(title))+")", title.NextSibling()
	}
	if t.Class == tree.Solution {
		w.details(t, attributes(t.Attrs), heading, t.Value("collapse") == "false")
		return
	}
	var classes []string
	if t.Number != "" {
		classes = []string{"theorem", t.Class}
	}
	w.write("<div", attributes(t.Attrs, classes...), ">\n", `<p><span class="run-in">`, heading, ".</span> ")
	if ast.IsParagraph(first) {
		w.children(first)
		first = first.NextSibling()
	}
	w.write("</p>\n")
	for n := first; n != nil; n = n.NextSibling() {
		w.node(n)
	}
	w.write("</div>\n")
}

func (w *writer) details(block ast.Node, attributes, summary string, open bool) {
	if open {
		attributes += " open"
	}
	w.wrap("<details"+attributes+">\n<summary>"+summary+"</summary>\n", block, "</details>\n")
}

func (w *writer) callout(c *tree.Callout) {
	var classes []string
	if !c.Has("callout") {
		classes = []string{"callout"}
	}
	own, title := attributes(c.Attrs, classes...), string(w.render(tree.TitleOf(c)))
	if collapse := c.Value("collapse"); collapse != "" {
		w.details(c, own, title, collapse == "false")
		return
	}
	w.wrap("<div"+own+` role="note">`+"\n"+`<p class="callout-title">`+title+"</p>\n", c, "</div>\n")
}

func (w *writer) listing(l *tree.Listing) {
	if l.Filename != "" {
		w.write(`<p class="filename">`, escape(l.Filename), "</p>\n")
	}
	if l.Fold != tree.Fixed {
		open := map[tree.Fold]string{tree.Unfolded: " open"}[l.Fold]
		w.write(`<details class="code-fold"`, open, "><summary>", escape(l.Summary), "</summary>\n")
		defer w.write("</details>\n")
	}
	w.write(highlight(l.Language, l.Code))
}

func isTabSet(n ast.Node) bool {
	set, ok := n.(*tree.Div)
	return ok && set.Has("panel-tabset")
}

// tab is chosen by a radio button, which needs no script and works from the keyboard. On paper, or without the style, all are shown.
func (w *writer) tab(v *tree.Div) {
	checked := ""
	if before, ok := v.PreviousSibling().(*tree.Div); !ok || !before.Has("tab") {
		checked = " checked"
		w.tabSets[v.Parent()] = len(w.tabSets) + 1
	}
	title := `<label class="tab-button"><input type="radio" name="tabs-` + strconv.Itoa(w.tabSets[v.Parent()]) + `"` + checked + ">"
	if name := v.FirstChild(); name != nil && name.HasChildren() {
		title += string(withoutLinks(w.render(name.FirstChild())))
	}
	w.wrap(title+"</label>\n<div"+attributes(v.Attrs)+">\n", v, "</div>\n")
}
