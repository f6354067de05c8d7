package tree

import (
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
)

// Definitions is a list in which each [Term] is followed by any number of [Definition].
type Definitions struct{ Base }

// Term is the words that are defined.
type Term struct{ Base }

// Definition is the blocks that say what a term means.
type Definition struct{ Base }

var forms = map[string]string{"(1)": "parentheses", "1)": "parenthesis", "1.": "period"}

// SetNumbering gives a list its first numeral, which is 1, a, A, i or I, and the form of its marks: "1.", "1)" or "(1)".
// They are kept as HTML's attributes.
func SetNumbering(list *ast.List, style, form string) {
	list.SetAttributeString("type", style)
	list.SetAttributeString("class", forms[form]+" "+map[string]string{"1": "decimal", "a": "lower-alpha", "A": "upper-alpha", "i": "lower-roman", "I": "upper-roman"}[style])
}

// ItemMark is the mark of the item with a number, or "" unless [SetNumbering] has been called.
func ItemMark(list *ast.List, n int) string {
	style, _ := list.AttributeString("type")
	class, _ := list.AttributeString("class")
	for form, name := range forms {
		if classes, ok := class.(string); ok && strings.HasPrefix(classes, name+" ") {
			return strings.Replace(form, "1", Numeral(style.(string), n), 1)
		}
	}
	return ""
}

// Numeral writes a number from 1 in the style that starts with 1, a, A, i or I.
func Numeral(style string, n int) string {
	switch style {
	case "a":
		return Letter(n - 1)
	case "i":
		tens, units := strings.Split(",x,xx,xxx,xl,l,lx,lxx,lxxx,xc", ","), strings.Split(",i,ii,iii,iv,v,vi,vii,viii,ix", ",")
		return strings.Repeat("c", n/100) + tens[n/10%10] + units[n%10]
	case "A", "I":
		return strings.ToUpper(Numeral(strings.ToLower(style), n))
	}
	return strconv.Itoa(n)
}
