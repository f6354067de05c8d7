package readable

import (
	"cmp"
	"fmt"
	"reflect"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

const (
	lineWidth = 88
	openRows  = 30 // more than these start folded
	flowRows  = 200
)

// The markup needs no script, and reads without its styles, which a front end may strip from an untrusted notebook.
const (
	opening = `<div class="tex2jax_ignore mathjax_ignore" style="font-family:var(--jp-code-font-family,monospace);` +
		`font-size:var(--jp-code-font-size,14px);line-height:1.4;white-space:pre-wrap;overflow-wrap:anywhere">`
	indented = `<ul style="margin:0 0 0 2.5ch;padding:0">` // which is indented without them too
	summary  = `<summary style="display:list-item;cursor:pointer">`
)

var colours = map[style]string{
	quoted: "color:var(--jp-mirror-editor-string-color,#ba2121)",
	named:  "color:var(--jp-mirror-editor-property-color,#05a)",
	remark: "opacity:0.65",
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// HTML is empty for a value whose plain text says it all, or that has chosen its own.
// It asks busy whether other goroutines may be changing the value.
func HTML(value any, busy func() bool) (markup string) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }() // a pointer may lead anywhere, and the plain text still serves
	v := reflect.ValueOf(value)
	if !v.IsValid() || isScalar(v.Type()) || v.Kind() == reflect.Chan || v.Kind() == reflect.Func {
		return ""
	}
	if isBig(reflect.PointerTo(v.Type())) { // whose plain text is its fields
		text := fmt.Sprint(addressable(v).Addr().Interface())
		return cmp.Or(bigNumber(text), opening+escaper.Replace(text)+"</div>")
	}
	if text, ok := ownText(v, place{}); ok {
		if isBig(v.Type()) {
			return bigNumber(text)
		}
		return ""
	}
	w := walker{busy: sync.OnceValue(busy)}
	root, _ := w.walk(v, place{budget: mostNodes})
	var out strings.Builder
	root.write(&out, 0)
	return opening + out.String() + "</div>"
}

func styled(s style, text string, markup bool) string {
	if !markup {
		return text
	}
	if s == plain {
		return escaper.Replace(text)
	}
	return `<span style="` + colours[s] + `">` + escaper.Replace(text) + "</span>"
}

func (n node) head(markup bool) string {
	if n.label == "" {
		return styled(n.style, n.text, markup)
	}
	return styled(named, n.label, markup) + ": " + styled(n.style, n.text, markup)
}

// parts are the children, each on one line, and a remark on those that are left out.
func (n node) parts(markup bool) string {
	var parts []string
	for _, child := range n.children {
		parts = append(parts, child.line(markup))
	}
	if rest := n.rest(markup); rest != "" {
		parts = append(parts, rest)
	}
	return strings.Join(parts, ", ")
}

func (n node) rest(markup bool) string {
	if n.count == len(n.children) {
		return ""
	}
	return styled(remark, fmt.Sprintf("… %d more", n.count-len(n.children)), markup)
}

// line is the whole node on one line.
func (n node) line(markup bool) string {
	if !n.braces {
		return n.head(markup)
	}
	return n.head(markup) + "{" + n.parts(markup) + "}"
}

// flows reports whether the children are short, and either nameless or many, and so read best as running text.
func (n node) flows() bool {
	for _, child := range n.children {
		if child.braces || len(child.label)+len(child.text) > 24 || child.label != "" && (!n.listed || len(n.children) <= openRows) {
			return false
		}
	}
	return true
}

func (n node) write(out *strings.Builder, depth int) {
	if !n.braces || len(n.children) == 0 || utf8.RuneCountInString(n.line(false)) <= max(lineWidth-2*depth, lineWidth/2) {
		out.WriteString("<div>" + n.line(true) + "</div>")
		return
	}
	about := ""
	if n.listed {
		about = " len " + strconv.Itoa(n.count)
	}
	if depth == 0 && (len(n.children) <= openRows || n.flows() && len(n.children) <= flowRows) {
		out.WriteString("<details open>")
	} else {
		out.WriteString("<details>")
		start := []rune(n.parts(false))
		about += " {" + string(start[:min(len(start), lineWidth/2)]) + "…}"
	}
	out.WriteString(summary + n.head(true) + styled(remark, about, true) + "</summary>" + indented)
	if n.flows() {
		out.WriteString(n.parts(true))
	} else {
		for i, child := range n.children {
			if child.label == "" {
				child.label = strconv.Itoa(i)
			}
			child.write(out, depth+1)
		}
		out.WriteString(n.rest(true))
	}
	out.WriteString("</ul></details>")
}

// bigNumber groups the digits of a long integer, and counts them. The gaps are margins, so a copy has none.
func bigNumber(text string) string {
	const short, folded, ends = 9, 300, 30
	digits := strings.TrimPrefix(text, "-")
	if len(digits) <= short || strings.Trim(digits, "0123456789") != "" {
		return ""
	}
	grouped := func(digits string) string {
		var out strings.Builder
		for n := (len(digits)-1)%3 + 1; digits != ""; digits, n = digits[n:], 3 {
			out.WriteString(`<span style="margin-right:.4ch">` + digits[:n] + "</span>")
		}
		return out.String()
	}
	sign, count := text[:len(text)-len(digits)], styled(remark, fmt.Sprintf(" %d digits", len(digits)), true)
	if len(digits) <= folded {
		return opening + sign + grouped(digits) + count + "</div>"
	}
	whole, rest := digits, ""
	if len(digits) > mostText {
		whole, rest = digits[:mostText], "…"
	}
	return opening + "<details>" + summary + sign + grouped(digits[:ends+len(digits)%3]) + "… " + grouped(digits[len(digits)-ends:]) + count +
		"</summary>" + indented + sign + whole + rest + "</ul></details></div>"
}
