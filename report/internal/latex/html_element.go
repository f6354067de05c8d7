package latex

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	extast "github.com/yuin/goldmark/extension/ast"
	"golang.org/x/net/html"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// element adds the node that a tag stands for, if there is one, and gives the tag with the place for its content.
func (r *htmlReader) element(tag openTag, a tree.Attrs) openTag {
	inline := func(n ast.Node) openTag { r.add(n); return openTag{tag.name, n, true} }
	block := func(n ast.Node) openTag { r.add(n); return openTag{tag.name, n, false} }
	part := func(n ast.Node) openTag { tree.Append(tag.into, n); return openTag{tag.name, n, false} }
	_, inTable := tag.into.(*tree.Table)
	_, inRow := tag.into.(*tree.Row)
	_, inList := tag.into.(*ast.List)
	_, reversed := a.Values["reversed"]
	if tag.name == "ol" && (reversed || tag.isInline || strings.Contains(a.Value("style"), "list-style")) || tag.name == "li" && a.Value("value") != "" {
		r.log.Noticef(r.place, "on paper these items lack the numbers that the page gives them; write the list in Markdown")
	}
	switch name := tag.name; {
	case name == "br":
		r.add(&tree.Raw{Format: string(tree.HTML), Markup: "<br>", Place: r.place})
	case name == "q":
		r.add(&tree.Literal{Value: "“"})
	case name == "img":
		r.add(&tree.Image{Attrs: a, Address: a.Value("src")})
	case name == "a" && a.Value("href") != "":
		link := ast.NewLink()
		link.Destination = []byte(a.Value("href"))
		return inline(link)
	case name == "b" || name == "strong" || name == "summary" || name == "dt" || len(name) == 2 && name[0] == 'h' && name != "hr":
		return inline(ast.NewEmphasis(2))
	case name == "i" || name == "em":
		return inline(ast.NewEmphasis(1))
	case name == "sub" || name == "sup":
		return inline(&tree.Script{Raised: name == "sup"})
	case name == "s" || name == "del" || name == "strike":
		return inline(extast.NewStrikethrough())
	case name == "u" || name == "mark" || name == "code" || name == "kbd" || name == "span" && a.Value("style") != "":
		a.Classes = []string{cmp.Or(map[string]string{"u": "underline", "code": monospace, "kbd": monospace}[name], name)}
		return inline(&tree.Span{Attrs: a})
	case tag.isInline && slices.Contains(blockTags, name): // where there can be no block
		r.add(&tree.Literal{Value: " "})
	case name == "hr":
		r.add(ast.NewThematicBreak())
	case name == "pre":
		return block(&tree.Listing{Place: r.place})
	case name == "blockquote":
		return block(ast.NewBlockquote())
	case name == "ul" || name == "ol":
		list := ast.NewList(map[string]byte{"ul": '-', "ol": '.'}[name])
		start, err := strconv.Atoi(a.Value("start"))
		if list.Start = 1; err == nil && 0 < start && start < 1000 {
			list.Start = start
		}
		if style := a.Value("type"); name == "ol" && slices.Contains([]string{"a", "A", "i", "I"}, style) {
			tree.SetNumbering(list, style, "1.")
		}
		return block(list)
	case name == "li" && inList:
		return part(ast.NewListItem(0))
	case name == "table":
		return block(&tree.Table{})
	case name == "tr" && inTable:
		row := &tree.Row{}
		if r.find("tfoot", "table") > 0 {
			row.SetAttributeString(footKey, true)
		}
		return part(row)
	case name == "caption" && inTable:
		return inline(ast.NewParagraph())
	case (name == "td" || name == "th") && inTable:
		r.start(html.Token{Type: html.StartTagToken, Data: "tr"})
		return r.element(openTag{name, r.inner().into, false}, a)
	case (name == "td" || name == "th") && inRow:
		const most = 100
		more := func(key string) int { n, _ := strconv.Atoi(a.Value(key)); return min(max(n-1, 0), most) }
		row := tag.into.(*tree.Row)
		row.Header = name == "th" && (row.Header || !row.HasChildren())
		return part(&tree.TableCell{Across: more("colspan"), Down: more("rowspan")})
	}
	return tag
}

// footKey marks a row of <tfoot>, which comes last wherever it is typed.
const footKey = "foot"

// finishTable gives each row a cell for every column. A table that only arranges numbered things gives way to them.
func finishTable(t *tree.Table) {
	for _, row := range slices.Collect(tree.Children(t)) {
		if _, last := row.AttributeString(footKey); last {
			tree.Append(t, row)
		}
	}
	rows := t.Cells()
	if slices.ContainsFunc(tree.All[ast.Node](t), func(n ast.Node) bool {
		labelled, ok := n.(tree.Labelled)
		formula, isFormula := n.(*tree.Formula)
		return ok && labelled.Anchor().Number != "" || isFormula && formula.Rows != nil
	}) {
		blocks := tree.NewGroup()
		for _, cell := range slices.Concat(rows...) {
			tree.Append(blocks, tree.Contents(cell))
		}
		tree.Replace(t, blocks)
		return
	}
	covered, grid, widest := map[[2]int]bool{}, make([][]*tree.TableCell, len(rows)), 0
	for i, row := range rows {
		for _, cell := range row {
			for covered[[2]int{i, len(grid[i])}] {
				grid[i] = append(grid[i], &tree.TableCell{Covered: true})
			}
			for down := range cell.Down + 1 {
				for across := range cell.Across + 1 {
					covered[[2]int{i + down, len(grid[i]) + across}] = true
				}
			}
			grid[i], widest = append(grid[i], cell), max(widest, len(grid[i])+1+cell.Across)
		}
	}
	inHead := true
	for i, node := range slices.Collect(tree.Children(t)) {
		row := node.(*tree.Row)
		inHead = inHead && row.Header && i+1 < len(rows)
		row.Header = inHead
		for len(grid[i]) < widest {
			grid[i] = append(grid[i], &tree.TableCell{Covered: true})
		}
		for _, cell := range grid[i] {
			tree.Append(row, cell)
		}
	}
}
