package theme

import (
	"slices"
	"strings"
	"testing"
)

// cssFor is for a document with the blocks .key and .box, which also mentions "answer" and "solution".
func cssFor(scss string) (css, lost string) {
	var t Theme
	t.Add(scss)
	return t.For(func(name string) bool { return name == "key" || name == "box" },
		func(name string) bool { return slices.Contains([]string{"key", "box", "answer", "solution"}, name) })
}

// The results are those of Sass's manual for variables, !default, nesting and &.
var cases = []struct{ scss, css, lost string }{
	{"$c: blue !default; $c: red !default; // }\n.key { color: $c }", ".key{color:blue}", ""},
	{".box, .key { padding: 1em; p { font-style: italic; } &::before { content: 'Key; {idea}' } }",
		".box{padding:1em} .key{padding:1em} .box p{font-style:italic} .key p{font-style:italic} .box::before{content:'Key; {idea}'} .key::before{content:'Key; {idea}'}", ""},
	{".key { color: white; background: darken(red, 5%); font-weight: bold; position: fixed }", ".key{font-weight:bold}", ""},
	{".key { color: white; background: rgba(#000, .5) } .box { color: rgba(0, 0, 0, .5) }", ".box{color:rgba(0, 0, 0, .5)}", ""},
	{"$body-bg: #111; .key { color: white }", "", ""},
	{"body { color: red } .sidebar, #nav .key { display: none } .box:not(.other)::after { content: '' }", ".box:not(.other)::after{content:''}", ""},
	{".answer { display: none }", "", ".answer"},
	{".key { @media print { display: none } }", "", ".key"},
	{".theorem-title::before { content: 'Result' }", "", ".theorem-title::before"},
	{".key::before { content: $unknown }", "", ".key::before"},
	{".key::before { content: '</style>' }", "", ""},
}

func TestOnlyTheAuthorsClassesAreStyled(t *testing.T) {
	for _, c := range cases {
		if css, lost := cssFor(c.scss); strings.Join(strings.Fields(css), " ") != c.css || lost != c.lost {
			t.Errorf("%s:\ngot  %q and %q\nwant %q and %q", c.scss, css, lost, c.css, c.lost)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, scss := range []string{strings.Repeat("a {", 100), strings.Repeat("a, b, c, d, e {", 10)} {
		if new(Theme).Add(scss) {
			t.Errorf("%.30s is within the limits", scss)
		}
	}
}

func FuzzSCSS(f *testing.F) {
	for _, c := range cases {
		f.Add(c.scss)
	}
	f.Fuzz(func(t *testing.T, scss string) {
		if css, _ := cssFor(scss); strings.ContainsAny(css, "<$") {
			t.Errorf("%q could end the style element, or is no CSS", css)
		}
	})
}
