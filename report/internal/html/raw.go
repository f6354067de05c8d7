package html

import (
	"fmt"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// filter makes raw HTML and SVG, from the author or from a cell, fit for one self-contained page.
// It reads all of it in order: an svg element may span several pieces.
type filter struct {
	doc *doc.Doc
	tex *tex.Converter

	// strict is set within a cell's output, where a link is no stand-in for what is on the network.
	strict bool

	// awaitsPlay is set if the last player loads nothing until it is started.
	awaitsPlay bool

	drawings int // outermost svg elements so far
	depth    int // of svg elements
}

// drawing gives the markup for an SVG file that a cell showed.
func (f *filter) drawing(svg, alt string, pos token.Position) string {
	if strings.Contains(svg, "<style") || strings.Contains(svg, "<script") {
		// Inline, its rules would apply to the whole page.
		if !strings.Contains(svg, "xmlns=") {
			svg = strings.Replace(svg, "<svg", `<svg xmlns="http://www.w3.org/2000/svg"`, 1)
		}
		return `<img src="` + dataURL("image/svg+xml", []byte(svg)) + `" alt="` + html.EscapeString(alt) + `">`
	}
	drawing := f.rewrite(svg[max(0, strings.Index(svg, "<svg")):], pos)
	if alt == "" {
		return drawing
	}
	return `<div role="img" aria-label="` + html.EscapeString(alt) + `">` + drawing + "</div>"
}

func (f *filter) rewrite(markup string, pos token.Position) string {
	var out strings.Builder
	out.Grow(len(markup))
	z := html.NewTokenizer(strings.NewReader(markup))
	inMaths, inStyle := false, false
	for {
		z.AllowCDATA(f.depth > 0)
		kind := z.Next()
		typed := string(z.Raw())
		wasInMaths, wasInStyle := inMaths, inStyle
		inMaths, inStyle = false, false
		switch kind {
		case html.ErrorToken:
			if strings.HasPrefix(typed, "<") && !f.strict && f.depth == 0 {
				f.doc.Noticef(pos, "a tag here has no >, so it takes in the text after it; close it before the next blank line")
			}
			return out.String() + typed
		case html.CommentToken, html.DoctypeToken: // also an XML prolog
			continue
		case html.TextToken:
			if wasInMaths {
				typed = f.maths(typed, pos)
			} else if wasInStyle {
				typed = f.styles(typed, pos)
			}
		case html.EndTagToken:
			if name, _ := z.TagName(); string(name) == "svg" && f.depth > 0 {
				f.depth--
			} else if string(name) == "video" || string(name) == "audio" {
				f.awaitsPlay = false
			}
		case html.StartTagToken, html.SelfClosingTagToken:
			if f.depth > 0 && !strings.HasPrefix(typed, "<style") && !strings.HasPrefix(typed, "<script") {
				z.NextIsNotRawText() // SVG has a title too
			}
			if !needsWork(typed) { // most of a plot
				break
			}
			tag := z.Token()
			if tag.Data == "svg" && f.depth == 0 {
				f.drawings++
			}
			if tag.Data == "svg" && kind == html.StartTagToken {
				f.depth++
			}
			inStyle = tag.Data == "style"
			inMaths = tag.Data == "span" && slices.Contains(tag.Attr, html.Attribute{Key: "class", Val: "math"})
			if standIn := f.remoteTag(tag, pos); standIn != "" {
				typed = standIn
			} else {
				typed = f.rewriteTag(tag.Data, typed, pos)
			}
		}
		out.WriteString(typed)
	}
}

func needsWork(tag string) bool {
	tag = strings.ToLower(tag)
	return slices.ContainsFunc([]string{"<svg", "<style", "<span", "id=", "id ", "href", "src", "url(", "aria-", "poster", "<object", "<video", "<audio"},
		func(sign string) bool { return strings.Contains(tag, sign) })
}

// maths converts the text of a <span class="math">, which is how a table offers TeX to Jupyter.
func (f *filter) maths(escaped string, pos token.Position) string {
	formula := html.UnescapeString(escaped)
	if len(formula) < 2 || formula[0] != '$' || formula[len(formula)-1] != '$' {
		return escaped
	}
	formula = formula[1 : len(formula)-1]
	display := len(formula) >= 2 && formula[0] == '$'
	if display {
		formula = formula[1 : len(formula)-1]
	}
	converted, faults := f.tex.Convert(formula, display)
	for _, fault := range faults {
		f.doc.Errorf(pos, "in $%s$: %s", formula, fault.Message)
	}
	return converted.MathML
}

// own makes an id within a drawing its own.
func (f *filter) own(id string) string { return fmt.Sprintf("svg%d_%s", f.drawings, id) }

var (
	localURL = regexp.MustCompile(`url\(\s*['"]?#`)
	selector = regexp.MustCompile(`[^{}]*\{`)
)

func (f *filter) ownURLs(css string) string {
	return localURL.ReplaceAllStringFunc(css, func(start string) string { return start + f.own("") })
}

func (f *filter) styles(css string, pos token.Position) string {
	if f.depth > 0 {
		css = selector.ReplaceAllStringFunc(f.ownURLs(css), func(s string) string { return strings.ReplaceAll(s, "#", "#"+f.own("")) })
	}
	return styleSheet(f.doc, css, pos)
}

var attribute = regexp.MustCompile(`([^\s"'=<>/]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))`)

// rewriteTag edits the text of a tag, because parsing would lose the case of SVG's names.
func (f *filter) rewriteTag(name, typed string, pos token.Position) string {
	return attribute.ReplaceAllStringFunc(typed, func(pair string) string {
		m := attribute.FindStringSubmatch(pair)
		old := html.UnescapeString(m[2] + m[3] + m[4])
		if value := f.rewriteValue(name, strings.ToLower(m[1]), old, pos); value != old {
			return m[1] + `="` + html.EscapeString(value) + `"`
		}
		return pair
	})
}

// rewriteValue embeds what an attribute would load, and renames the ids of a drawing.
func (f *filter) rewriteValue(tag, key, value string, pos token.Position) string {
	switch isLink := key == "href" || key == "xlink:href"; {
	case isLink && strings.HasPrefix(value, "#") && f.depth > 0 && tag != "a":
		return "#" + f.own(value[1:])
	case key == "src", key == "poster", key == "data" && tag == "object", isLink && (tag == "image" || tag == "link"):
		return embed(f.doc, value, pos)
	case key == "srcset":
		return "" // src is embedded instead
	case f.depth > 0 && (key == "id" || key == "aria-labelledby" || key == "aria-describedby"):
		ids := strings.Fields(value)
		for i, id := range ids {
			ids[i] = f.own(id)
		}
		return strings.Join(ids, " ")
	case f.depth > 0:
		return f.ownURLs(value)
	case key == "style":
		return styleSheet(f.doc, value, pos)
	}
	return value
}
