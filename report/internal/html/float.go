package html

import (
	"cmp"
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func (w *writer) float(f *tree.Float) {
	w.write(`<figure class="`, f.Class, `"`, id(f.Label), ">\n")
	if f.Class != tree.FigureFloat {
		w.caption(f)
	}
	w.children(f.Content)
	if f.Class == tree.FigureFloat {
		w.caption(f)
	}
	w.write("</figure>\n")
}

func (w *writer) caption(f *tree.Float) {
	if !f.Caption.HasChildren() && f.Name() == "" {
		return
	}
	name := f.Letter
	if name == "" && f.Number != "" {
		if name = f.Name() + "\u00a0" + f.Number; f.Caption.HasChildren() {
			name += ":"
		}
	}
	w.wrap("<figcaption>"+numberBefore(name), f.Caption, "</figcaption>\n")
}

var contentTags = map[tree.Content][2]string{
	tree.MarkdownContent: {"<div>\n", "</div>\n"},
	tree.MathsContent:    {`<div class="formula">`, "</div>\n"},
	tree.MarkupContent:   {`<div class="html">`, "</div>\n"},
}

func (w *writer) output(o *tree.Output) {
	before, after := contentTags[o.Content][0], contentTags[o.Content][1]
	switch {
	case o.Content == tree.PictureContent && !o.Claim:
		w.wrap(`<div class="output picture">`, o, dataLink(o, o.CSV)+"</div>\n")
	case o.Content == tree.TableContent, o.Claim, o.CSV != "":
		w.write(scrolling(before+string(w.render(o))+after, dataLink(o, o.CSV)))
	default:
		w.wrap(before, o, after)
	}
}

// dataLink offers any CSV for download, in a file named after the float that n is in.
func dataLink(n ast.Node, data string) string {
	if data == "" {
		return ""
	}
	name := "data"
	if f, ok := tree.Within[*tree.Float](n); ok {
		name = cmp.Or(f.Label, name)
	}
	return `<a class="data" download="` + escape(name) + `.csv" href="` + dataURL("text/csv;charset=utf-8", []byte(data)) + `" title="Download the data">CSV</a>`
}

func (w *writer) table(t *tree.Table) {
	rows := t.Cells()
	markup := w.capture(func() {
		w.write(`<table class="pipe">`, "\n")
		body := rows
		if first, ok := t.FirstChild().(*tree.Row); !ok || first.Header {
			w.write("<thead>\n")
			for more := true; more; more = len(body) > 0 && ok && body[0][0].Parent().(*tree.Row).Header {
				w.row("th", body[0])
				body = body[1:]
			}
			w.write("</thead>\n")
		}
		w.write("<tbody>\n")
		for _, row := range body {
			w.row("td", row)
		}
		w.write("</tbody>\n</table>\n")
	})
	w.write(scrolling(markup, dataLink(t, w.csv(rows))))
}

func (w *writer) row(tag string, cells []*tree.TableCell) {
	w.write("<tr>")
	for _, c := range cells {
		if c.Covered {
			continue
		}
		w.write("<", tag)
		if c.Across > 0 {
			w.write(` colspan="`, strconv.Itoa(c.Across+1), `"`)
		}
		if c.Down > 0 {
			w.write(` rowspan="`, strconv.Itoa(c.Down+1), `"`)
		}
		if c.Align != "" {
			w.write(` style="text-align:`, string(c.Align), `"`)
		}
		w.wrap(">", c, "")
		if c.Pad != "" {
			// The style sheet draws the missing digits invisibly, so they are neither copied nor read aloud.
			w.write(`<span data-pad="`, c.Pad, `"></span>`)
		}
		w.write("</", tag, ">")
	}
	w.write("</tr>\n")
}

func (w *writer) csv(rows [][]*tree.TableCell) string {
	texts := make([][]string, len(rows))
	for i, row := range rows {
		for _, c := range row {
			texts[i] = append(texts[i], forSpreadsheet(strings.TrimSpace(w.doc.PlainText(c))))
		}
	}
	var data strings.Builder
	_ = csv.NewWriter(&data).WriteAll(texts) // a Builder cannot fail
	return data.String()
}

// forSpreadsheet keeps a number a number, and keeps text from being run as a formula.
func forSpreadsheet(text string) string {
	plain := strings.Replace(text, "−", "-", 1)
	if _, err := strconv.ParseFloat(plain, 64); err == nil {
		return plain
	}
	if len(text) > 1 && strings.ContainsAny(text[:1], "=+-@") {
		return "'" + text
	}
	return text
}
