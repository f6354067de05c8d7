package tex

import (
	"slices"
	"testing"
)

var headers = map[string][]string{
	"\\usepackage{bm}\n% \\def\\no{}\n\\newcommand{\\E}{\\mathbb{E}} % mean\n\\def\\two{a\nb}\n": {`\newcommand{\E}{\mathbb{E}}`, "\\def\\two{a\nb}"},
	`<p><span>\[ \newcommand{\e}{\mathrm{e}} \]</span></p>`:                                      {`\newcommand{\e}{\mathrm{e}}`},
	`<script>MathJax = {tex: {macros: {R: "\\mathbb{R}", // reals
	'b': ["\\mathbf{#1}", 1], p: ['#1^#2', 2, "x"]}, tags: "ams"}}</script>`: {
		`\newcommand{\R}{\mathbb{R}}`, `\newcommand{\b}[1]{\mathbf{#1}}`, `\newcommand{\p}[2][x]{#1^#2}`,
	},
}

func TestDefinitions(t *testing.T) {
	for header, want := range headers {
		if got := Definitions(header); !slices.Equal(got, want) {
			t.Errorf("%s\ngives %q, want %q", header, got, want)
		}
	}
}

func FuzzDefinitions(f *testing.F) {
	for header := range headers {
		f.Add(header)
	}
	f.Fuzz(func(t *testing.T, header string) {
		for _, definition := range Definitions(header) {
			if !MayDefine(definition) {
				t.Errorf("%q defines nothing", definition)
			}
		}
	})
}
