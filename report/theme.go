package report

import (
	"bytes"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/theme"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// darkThemes are those among Quarto's own.
var darkThemes = strings.Fields("cyborg darkly quartz slate solar superhero vapor")

// applyTheme gives the author's own classes the look that the files of the theme give them, and tells of any text that it would add or hide besides.
func (d *Document) applyTheme() {
	var t theme.Theme
	var last option.Value
	names := d.matter.Value("theme")
	if names.Kind == option.Map {
		names = names.Field("light")
	}
	for _, name := range names.List() {
		if t.Dark = t.Dark || slices.Contains(darkThemes, name.Text); !strings.HasSuffix(name.Text, "css") {
			continue
		}
		scss, _ := files.ReadText(d.doc.Locate(name.Text, name.Origin.Position), doc.MaxText) // a page does not need it
		if last = name; !t.Add(scss) {
			d.doc.Noticef(name.Origin.Position, "this theme has too many rules, or nests them too deeply, so it is left out")
			return
		}
	}
	if last.Text == "" {
		return
	}
	own := d.shownClasses()
	css, lost := t.For(func(name string) bool { return own[name] }, func(name string) bool { return bytes.Contains(d.doc.Bytes(), []byte(name)) })
	if lost != "" {
		d.doc.Noticef(last.Origin.Position, "the theme's rule for %s adds or hides text, and is not applied; move it to a file under css", lost)
	}
	if css != "" {
		d.prepend(tree.With(hiddenBlock(), &tree.Raw{Format: string(tree.HTML), Markup: "<style>\n" + css + "</style>", Place: last.Origin.Position}))
	}
}

// shownClasses are those of the plain blocks and the spans of this edition, so that the style leaves no trace of another.
func (d *Document) shownClasses() map[string]bool {
	classes := map[string]bool{}
	var visit func(ast.Node)
	visit = func(n ast.Node) {
		a := new(tree.Attrs)
		switch n := n.(type) {
		case *tree.Div:
			a = &n.Attrs
		case *tree.Span:
			a = &n.Attrs
		}
		if d.matter.Hides(a, tree.HTML) {
			return
		}
		for _, class := range a.Classes {
			classes[class] = true
		}
		for child := range tree.Children(n) {
			visit(child)
		}
	}
	visit(d.tree.Body)
	return classes
}
