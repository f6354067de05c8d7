package resolve

import (
	"context"
	"errors"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/csl"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// systemStyles is where Debian's citation-style-language-styles puts them.
const systemStyles = "/usr/share/citation-style-language/styles"

// format has pandoc set every citation and the reference list. It returns nil if there is no style, or no way to use it.
func (r *resolver) format(matter *front.Matter, works *library.Library, citations []unset, uncited []string) *csl.Result {
	const patience = 2 * time.Minute
	name, pos := matter.CSL.Text, matter.CSL.Origin.Position
	if name == "" {
		return nil
	}
	path := r.findStyle(name, pos)
	if path == "" {
		r.doc.Noticef(pos, "the style is on the network, so the built-in one is used; save a copy beside the document")
		return nil
	}
	// A page does without the style, since documents named one before it was read. A paper for a publisher must have it.
	unusable := func(pos token.Position, cause string) {
		if matter.Format == tree.HTML {
			r.doc.Noticef(pos, "the built-in style is used: %s", cause)
		} else {
			r.doc.Errorf(pos, "%s", cause)
		}
	}
	request := csl.Request{Style: path, Language: matter.Value("lang").Text, Bibliography: works.Source(works.Listed()), Uncited: uncited}
	for _, c := range citations {
		if c.beyond.IsValid() {
			unusable(c.beyond, "a CSL style cannot have this within a citation; move it out of the brackets")
			return nil
		}
		request.Citations = append(request.Citations, c.items)
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	result, err := csl.Format(ctx, request)
	if errors.Is(err, csl.ErrNoPandoc) {
		r.doc.Noticef(pos, "the built-in style is used: %v", err)
		return nil
	} else if err != nil {
		unusable(pos, source.Cause(err))
		return nil
	}
	r.doc.ReadText(path, pos) // for the hash
	for _, notice := range result.Notices {
		if !missingWork.MatchString(notice) { // which is told of where it is cited
			r.doc.Noticef(pos, "%s", notice)
		}
	}
	return &result
}

var missingWork = regexp.MustCompile(`citation \S+ not found`)

// unset is a citation for a style to set, and the place of anything in it that no style can.
type unset struct {
	items  []csl.Item
	beyond token.Position
}

func (r *resolver) allItems(document *tree.Document) []unset {
	var items []unset
	for _, c := range all[*tree.Citation](document) {
		citation := unset{items: r.items(c)}
		if n := beyondCSL(c); n != nil {
			citation.beyond = r.doc.Where(n)
		}
		items = append(items, citation)
	}
	return items
}

// setCitations puts what the style made of each citation in its place.
func (r *resolver) setCitations(document *tree.Document, set []csl.Citation) {
	for i, c := range all[*tree.Citation](document) {
		_, inNote := tree.Within[*tree.Note](c)
		text := set[i].Text
		raised := len(text) == 0 && !inNote || len(text) > 0 && text[0].Style&styled.Superscript != 0
		if before, ok := c.PreviousSibling().(*ast.Text); ok && raised && !c.InText { // a mark goes right after its word
			before.Segment = before.Segment.TrimRightSpace(r.doc.Bytes())
			before.SetSoftLineBreak(false)
		}
		tree.Replace(c, preformatted(c, set[i]))
	}
}

func listOf(result *csl.Result) *tree.Bibliography {
	list := &tree.Bibliography{Style: tree.Preformatted}
	for _, reference := range result.References {
		list.Works = append(list.Works, &tree.Work{Key: reference.Key, Label: reference.Label, Entry: reference.Text})
	}
	return list
}

// findStyle looks beside the document, and then among the system's styles. It gives "" for an address that neither has.
func (r *resolver) findStyle(name string, pos token.Position) string {
	path := ""
	if !strings.Contains(name, "://") {
		path = r.doc.Locate(name, pos)
	}
	installed := strings.TrimSuffix(filepath.Base(name), ".csl") + ".csl"
	for _, candidate := range []string{path, filepath.Join(systemStyles, installed), filepath.Join(systemStyles, "dependent", installed)} {
		if info, err := os.Stat(candidate); err == nil && !info.IsDir() {
			absolute, _ := filepath.Abs(candidate)
			return absolute
		}
	}
	return path
}

// beyondCSL finds something in the words around a citation's keys that pandoc cannot carry.
func beyondCSL(c *tree.Citation) ast.Node {
	for _, cite := range tree.All[*tree.Cite](c) {
		for _, n := range tree.All[ast.Node](cite) {
			switch n.(type) {
			case *tree.Reference, *tree.NoteMark, *tree.Citation:
				return n
			}
		}
	}
	return nil
}

func (r *resolver) items(c *tree.Citation) []csl.Item {
	var items []csl.Item
	for child := range tree.Children(c) {
		cite, ok := child.(*tree.Cite)
		if !ok {
			continue
		}
		item := csl.Item{Key: cite.Key, Prefix: r.styled(cite.Prefix, 0), Suffix: r.styled(cite.Suffix, 0)}
		if c.InText {
			item.Mode = csl.InText
		} else if cite.OmitName {
			item.Mode = csl.NoAuthor
		}
		items = append(items, item)
	}
	return items
}

// styled gives the words around a key, with their emphasis and formulas.
func (r *resolver) styled(n ast.Node, style styled.Style) styled.Text {
	switch n := n.(type) {
	case *tree.Formula:
		return styled.Text{{Text: r.doc.PlainText(n), Style: styled.Math}}
	case *ast.Emphasis:
		style |= map[int]styled.Style{1: styled.Italic, 2: styled.Bold}[n.Level]
	case *ast.CodeSpan:
		style |= styled.Code
	}
	if !n.HasChildren() {
		return styled.Text(nil).Append(styled.Run{Text: r.doc.PlainText(n), Style: style})
	}
	var text styled.Text
	for child := range tree.Children(n) {
		text = text.Append(r.styled(child, style)...)
	}
	return text
}

// preformatted is what stands for a citation. Any references that shared its brackets follow it.
func preformatted(c *tree.Citation, set csl.Citation) ast.Node {
	whole := tree.NewGroup(&tree.Styled{Runs: set.Text})
	if len(set.Note) > 0 {
		if _, inNote := tree.Within[*tree.Note](c); inNote {
			last := &set.Note[len(set.Note)-1]
			last.Text = strings.TrimSuffix(last.Text, ".")
			tree.Append(whole, &tree.Literal{Value: " ("}, &tree.Styled{Runs: set.Note}, &tree.Literal{Value: ")"})
		} else {
			note := tree.With(&tree.Note{}, &tree.Styled{Runs: set.Note})
			tree.Append(whole, tree.With(&tree.NoteMark{Note: note}, note))
		}
	}
	for child := range tree.Children(c) {
		if _, ok := child.(*tree.Cite); !ok {
			tree.Append(whole, &tree.Literal{Value: " ("}, child, &tree.Literal{Value: ")"})
		}
	}
	return whole
}
