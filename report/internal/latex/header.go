package latex

import (
	"fmt"
	"regexp"
	"strings"
)

// passedOptions gives a package the header's options for it beforehand, since LaTeX refuses new ones for a package that it has loaded.
func (w *writer) passedOptions() (lines []string) {
	for name := range strings.FieldsSeq("amsmath mathtools graphicx xcolor adjustbox listings caption subcaption url fontspec") {
		if options, _ := w.loadsWith(name); len(options) > len("[]") {
			lines = append(lines, `\PassOptionsToPackage{`+options[1:len(options)-1]+"}{"+name+"}")
		}
	}
	return lines
}

// oldFonts gives back \bf and its kin, which a page has and KOMA's classes and memoir refuse.
func (w *writer) oldFonts() []string {
	if !strings.HasPrefix(w.class.name, "scr") && w.class.name != "memoir" {
		return nil
	}
	var lines []string
	for _, font := range []string{"rmfamily", "sffamily", "ttfamily", "bfseries", "itshape"} {
		lines = append(lines, fmt.Sprintf(`\DeclareOldFontCommand{\%s}{\normalfont\%s}{\math%[1]s}`, font[:2], font))
	}
	return append(lines, `\DeclareOldFontCommand{\cal}{}{\mathcal}`)
}

// assumptions are what Quarto loads or defines, and so what LaTeX that was written for it uses without doing so.
var assumptions = []struct {
	use  *regexp.Regexp
	line string
}{
	{regexp.MustCompile(`\\(?:top|mid|bottom|cmid)rule\b`), `\usepackage{booktabs}`},
	{regexp.MustCompile(`\{longtable\}`), `\usepackage{longtable}`},
	{regexp.MustCompile(`\\(?:newcolumntype|arraybackslash)\b`), `\usepackage{array}`},
	{regexp.MustCompile(`\\(?:AtBeginEnvironment|AtEndEnvironment|patchcmd|apptocmd|pretocmd)\b`), `\usepackage{etoolbox}`},
	{regexp.MustCompile(`\\if(?:PDF|Lua|Xe)TeX\b`), `\usepackage{iftex}`},
	{regexp.MustCompile(`\\floatplacement\b|\\begin\{(?:figure|table)\}\[H\]`), `\usepackage{float}`},
	{regexp.MustCompile(`\\captionsetup\b`), `\usepackage{caption}`},
	{regexp.MustCompile(`\\(?:theoremstyle|newtheoremstyle)\b|\\newtheorem\*|\\begin\{proof\}`), `\usepackage{amsthm}`},
	{regexp.MustCompile(`\\(?:tcbset|newtcolorbox|tcbuselibrary)\b|\{tcolorbox\}`), `\usepackage{tcolorbox}`},
	{regexp.MustCompile(`\\(?:fvset|DefineVerbatimEnvironment)\b`), `\usepackage{fancyvrb}`},
	{regexp.MustCompile(`\\RecustomVerbatimEnvironment\b`), `\usepackage{fancyvrb}\DefineVerbatimEnvironment{Highlighting}{Verbatim}{}`},
	{regexp.MustCompile(`\\renewenvironment\{Shaded\}`), `\newenvironment{Shaded}{}{}`},
	{regexp.MustCompile(`\{tikzpicture\}|\\usetikzlibrary\b`), `\usepackage{tikz}`},
	{regexp.MustCompile(`\{tikzcd\}`), `\usepackage{tikz-cd}`},
	{regexp.MustCompile(`\\begin\{axis\}`), `\usepackage{pgfplots}`},
	{regexp.MustCompile(`\\tightlist\b`), `\providecommand{\tightlist}{}`},
}

// needAssumed notes what some of the author's LaTeX takes for granted.
func (w *writer) needAssumed(own string) {
	own = comment.ReplaceAllString(own, "$1")
	for _, a := range assumptions {
		w.needs[a.line] = w.needs[a.line] || a.use.MatchString(own)
	}
}

// assumed leaves a template or a publisher's class to itself.
func (w *writer) assumed() (lines []string) {
	for _, a := range assumptions {
		if m := loaded.FindStringSubmatch(a.line); w.needs[a.line] && w.class.standard && w.own.template == "" && (m == nil || a.line != m[0] || !w.loads(m[2]) && !w.loads("ntheorem")) {
			lines = append(lines, a.line)
		}
	}
	return lines
}
