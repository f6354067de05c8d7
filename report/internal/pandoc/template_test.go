package pandoc

import (
	"strings"
	"testing"
)

var variables = map[string]Value{
	"title": {Text: "T"},
	"xs":    {Items: []Value{{Text: "a"}, {Text: "b"}}},
	"by":    {Items: []Value{{Fields: map[string]Value{"name": {Text: "N"}, "at": {Items: []Value{{Text: "U"}, {Text: "V"}}}}}}},
}

func partials(name string) (path, text string, ok bool) {
	text, ok = map[string]string{"item": "<$it$>\n", "self": "$self()$"}[name]
	return name, text, ok
}

// The results are those that Pandoc's manual gives under "Template syntax".
var cases = map[string]string{
	"$title$ ${ title } $$5 $gone$.":                         "T T $5 .",
	"$if(gone)$a$elseif(title)$b$else$c$endif$":              "b",
	"a\n$if(title)$  \nb\n$else$\nc\n$endif$\nd":             "a\nb\nd",
	"$for(xs)$$xs$$it$$sep$, $endfor$ $xs[; ]$":              "aa, bb a; b",
	"$for(by)$$by.name$:$for(by.at)$$by.at$$endfor$$endfor$": "N:UV",
	"$for(title)$[$title$]$endfor$":                          "[T]",
	"$-- a comment\nx":                                       "x",
	"$xs:item()[,]$":                                         "<a>,<b>",
	"$xs/first$$xs/last/uppercase$$xs/length$$xs/rest$":      "aB2b",

	"\n$for(xs)$": "t:2:1: $for(xs)$ is never closed; add $endfor$",
	"a $endif$":   "t:1:3: $endif$ closes nothing; remove it",
	"$x + y$":     "t:1:1: $x + y$ is not a variable; write $$ for a dollar sign",
	"5 $":         "t:1:3: this $ is never closed; write $$ for a dollar sign",
	"$self()$":    "self:1:1: partials nest too deeply; does one call itself?",
}

func TestFill(t *testing.T) {
	for template, want := range cases {
		got, err := Fill("t", template, variables, partials)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", template, got, want)
		}
	}
}

func FuzzFill(f *testing.F) {
	for template := range cases {
		f.Add(template)
	}
	f.Fuzz(func(t *testing.T, template string) {
		if got, err := Fill("t", template, variables, partials); !strings.Contains(template, "$") && (err != nil || got != template) {
			t.Errorf("plain text gives %q, %v", got, err)
		}
	})
}
