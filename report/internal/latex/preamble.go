package latex

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// parts are the pieces of the preamble that only some documents need, in order.
var parts = []struct{ key, text string }{
	{"array", `\usepackage{array}`},
	{"booktabs", `\usepackage{booktabs}`},
	{"longtable", `\usepackage{longtable}`},
	{"adjustbox", `\usepackage[export]{adjustbox}`},
	{"listings", `\usepackage{listings}
\lstset{basicstyle=\ttfamily\footnotesize, columns=fullflexible, keepspaces, upquote, showstringspaces=false, tabsize=4,
  breaklines, postbreak=\mbox{\textcolor{gray}{$\hookrightarrow$}\space}, keywordstyle=\color{blue!50!black},
  commentstyle=\color{black!60}, stringstyle=\color{green!35!black}}
\lstdefinestyle{output}{frame=l, rulecolor=\color{black!25}, xleftmargin=4pt}`},
	{"matrix", `\setcounter{MaxMatrixCols}{64}`},
	{"eqnarrayed", `\newenvironment{eqnarrayed}{\everymath{\displaystyle}\array{rcl}}{\endarray}`},
	{"displaybreaks", `\allowdisplaybreaks[1]`},
	{"fit", `% A formula that shrinks if it is wider than the line, less the room for its number, or taller than a page.
\newcommand{\TandemFit}[2][0pt]{\adjustbox{max width=\dimexpr\linewidth-#1\relax,max totalheight=.9\textheight}{$\displaystyle#2$}}`},
	{"break", `% A formula that breaks into lines at its operators.
\newcommand{\TandemBreak}[2][0pt]{\parbox{\dimexpr\linewidth-#1\relax}{\centering\lineskiplimit=3pt\lineskip=3pt$\displaystyle#2$}}`},
	{"strike", `\DeclareRobustCommand{\TandemStrike}[1]{\leavevmode\sbox0{#1}\rlap{\rule[0.5ex]{\wd0}{0.4pt}}\usebox0}`},
	{"claims", `% Claims compare what is computed with what was published.
\newcommand{\TandemHolds}{\textcolor[HTML]{009E73}{$\checkmark$}}
\newcommand{\TandemErratum}{\textcolor[HTML]{B87500}{$\dagger$}}
\newcommand{\TandemFalse}{\textcolor[HTML]{D0342C}{$\times$}}
\newcommand{\TandemPublished}[1]{\textcolor{black!60}{#1}}
\newcommand{\TandemClaim}[2]{\par\smallskip{\small\raggedright\hangindent=1.4em\noindent\makebox[1.4em][l]{#1}#2\par}\smallskip}`},
}

var (
	loaded      = regexp.MustCompile(`\\(?:usepackage|RequirePackage)\s*(\[[^\]]*\])?\s*\{([^}]*)\}`)
	lineComment = regexp.MustCompile(`(?m)(^|[^\\])%.*`)
)

// loadsWith reports whether the author's own LaTeX loads a package, and with what options.
func (w *writer) loadsWith(name string) (options string, ok bool) {
	if !strings.Contains(w.own.all, name) {
		return "", false
	}
	for _, m := range loaded.FindAllStringSubmatch(lineComment.ReplaceAllString(w.own.all, "$1"), -1) {
		if slices.Contains(strings.Split(strings.Join(strings.Fields(m[2]), ""), ","), name) {
			return m[1], true
		}
	}
	return "", false
}

func (w *writer) loads(name string) bool {
	_, ok := w.loadsWith(name)
	return ok
}

// use loads a package without options, unless the author does so, perhaps with some.
func (w *writer) use(name string) string {
	if w.loads(name) {
		return ""
	}
	return `\usepackage{` + name + "}"
}

// preamble gives what the text needs, around the author's own header. It comes last, once those needs are known.
func (w *writer) preamble() string {
	for _, kind := range w.theorems {
		w.declareAll(kind.word, nil)
	}
	w.declareAll(strings.Join(w.captionWords(), "")+comment.ReplaceAllString(w.own.all+"\n"+w.own.before+"\n"+w.own.after, "$1"), nil)
	w.chooseEngine()
	declarations := w.declarations()
	w.needs["adjustbox"] = w.needs["adjustbox"] || w.needs["fit"]
	lines := slices.Concat(w.passedOptions(), w.fonts(), w.oldFonts(), []string{
		with(`\usepackage[`+strings.Join(w.class.geometry, ",")+"]", map[bool]string{true: "geometry"}[w.class.geometry != nil && !w.loads("geometry")]),
		map[bool]string{true: `\let\Bbbk\relax`}[w.class.unknown], // which a class's maths font may have defined
		`\usepackage{amsmath,amssymb,mathtools}`,
		map[bool]string{true: `\usepackage{amsthm}`}[w.needs["amsthm"] && !w.class.ownTheorems],
		`\usepackage{graphicx}`, w.use("xcolor"),
	})
	for _, part := range parts {
		if w.needs[part.key] {
			lines = append(lines, part.text)
		}
	}
	lines = slices.Concat(lines, w.literate(), w.captions(), w.natbib(), []string{
		w.use("xurl"), w.use("hyperref"), map[bool]string{false: `\hypersetup{hidelinks}`}[w.loads("hyperref")], `\sloppy % a loose line is better than one in the margin`, w.numberingDepth(),
	})
	if w.class.title == springerTitle && w.needs["booktabs"] {
		lines = append(lines, `\setlength{\tabcolsep}{5pt}`) // the class leaves almost none
	}
	lines = append(lines, declarations...)
	lines = append(append(lines, w.captionWords()...), append(w.assumed(), w.own.header)...)
	lines = append(lines, w.neededAdditions()...)
	return joinSome("\n", slices.Concat(lines, w.theoremDefinitions(w.class.unknown || w.own.all != ""), w.macros)...)
}

// fonts gives accented letters their own glyphs, so that they hyphenate and can be searched for.
func (w *writer) fonts() []string {
	const modern = `\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}`
	lines := []string{map[bool]string{false: `\usepackage[T1]{fontenc}`}[w.loads("fontenc")]}
	switch {
	case w.engine != pdfLaTeX: // pdflatex is to work too, where it is all that there is
		return []string{`\usepackage{iftex}`, `\ifPDFTeX` + lines[0] + modern + `\else\PassOptionsToPackage{no-math}{fontspec}\usepackage{fontspec}\fi`}
	case w.class.unknown || w.own.template != "":
		return append(lines, `\ifnum\pdfstrcmp{\rmdefault}{cmr}=0 `+modern+`\fi`)
	case w.class.title == ieeeTitle || w.class.title == ieeeConferenceTitle:
		return lines
	}
	return append(lines, modern)
}

// captions leaves a publisher's class its own style, which the package caption would replace.
func (w *writer) captions() []string {
	var lines []string
	switch {
	case w.class.standard && (w.needs["booktabs"] || w.needs["captionof"] || w.needs["subcaption"]):
		lines = []string{`\usepackage{caption}`, `\captionsetup[table]{position=top}`, map[bool]string{true: `\usepackage{subcaption}`}[w.needs["subcaption"]]}
	case w.needs["subcaption"]:
		lines = []string{`\makeatletter\let\TandemCaption\@makecaption\makeatother`, `\usepackage{subcaption}`, `\captionsetup[table]{position=top}`,
			`\makeatletter\let\@makecaption\TandemCaption\makeatother`}
	case w.needs["captionof"]:
		lines = []string{`\providecommand{\captionof}[1]{\expandafter\def\csname @captype\endcsname{#1}\caption}`}
	}
	if w.needs["subcaption"] && w.needs["longtable"] && w.class.title == revtexTitle { // the class and the package caption both define it
		lines = append(lines, `\expandafter\let\csname longtable*\endcsname\relax \expandafter\let\csname endlongtable*\endcsname\relax`)
	}
	if w.needs["subcaption"] {
		lines = append(lines, `\captionsetup[sub]{labelformat=simple}`, `\renewcommand{\thesubfigure}{(\alph{subfigure})}`, `\renewcommand{\thesubtable}{(\alph{subtable})}`)
	}
	return lines
}

// natbib sets its style by a command, since the class may have loaded the package already.
func (w *writer) natbib() []string {
	switch _, needed := w.bibliographyStyle(); {
	case !needed, w.class.setsBibliographyStyle:
		return nil
	case w.matter.Paper.NatbibOptions != "":
		return []string{`\usepackage[` + w.matter.Paper.NatbibOptions + "]{natbib}"}
	case w.loads("natbib"):
		return nil
	case w.document.Bibliography.Style == tree.Numeric:
		return []string{`\usepackage{natbib}`, `\setcitestyle{numbers,square,comma}`}
	}
	return []string{`\usepackage{natbib}`, `\setcitestyle{authoryear,round,semicolon,aysep={}}`}
}

// numberingDepth numbers more levels than the class does, if a reference needs the number.
func (w *writer) numberingDepth() string {
	deepest := 0
	for _, h := range w.document.Outline {
		if h.Number != "" && w.linked[h.Label] {
			deepest = max(deepest, h.Level)
		}
	}
	if deepest <= w.class.numbered && !w.class.unknown || deepest == 0 {
		return ""
	}
	if w.class.chapters {
		deepest--
	}
	lacking := ""
	if w.class.title == acmTitle && deepest > 3 { // the class reads this length, and defines it for three levels
		lacking = "\n" + `\expandafter\def\csname r@tocindent4\endcsname{0pt}`
	}
	return fmt.Sprintf(`\ifnum\value{secnumdepth}<%d \setcounter{secnumdepth}{%[1]d}\fi`, deepest) + lacking
}

// captionWords gives LaTeX the words of the document's language for what it names by itself.
func (w *writer) captionWords() (lines []string) {
	for pair := range slices.Chunk(strings.Fields(`fig figure tbl table lst lstlisting proof proof ch chapter apx appendix references ref references bib`), 2) {
		if word := w.matter.Word(pair[0]); word != "" {
			lines = append(lines, `\AtBeginDocument{\def\`+pair[1]+"name{"+word+"}}")
		}
	}
	return lines
}
