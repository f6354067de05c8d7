package latex

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// additions gives the line of the preamble for each command that Tandem knows, and that neither LaTeX with mathtools has nor [tex.Alias] spells.
var additions = func() map[string]string {
	table := map[string]string{
		`\bm`: `\usepackage{bm}`, `\mathscr`: `\usepackage{mathrsfs}`, `\hdashline`: `\usepackage{arydshln}`, `\centernot`: `\usepackage{centernot}`,
		`\xspace`: `\usepackage{xspace}`, `{CD}`: `\usepackage{amscd}`,
		`{darray}`:  `\newenvironment{darray}{\everymath{\displaystyle}\array}{\endarray}`,
		`\mathsfit`: `\ifdefined\mathsfit\else\DeclareMathAlphabet{\mathsfit}{T1}{\sfdefault}{m}{sl}\fi`,
		`\mathpzc`:  `\ifdefined\mathpzc\else\DeclareMathAlphabet{\mathpzc}{T1}{pzc}{m}{it}\fi`,
		`\bbox`:     `\providecommand{\bbox}[2][]{{#2}}`,
	}
	for name := range strings.FieldsSeq(`\cancel \bcancel \xcancel \cancelto`) {
		table[name] = `\usepackage{cancel}`
	}
	for name := range strings.FieldsSeq(`\htmlClass \htmlId \htmlData \htmlStyle \class \cssId \style`) {
		table[name] = `\providecommand{` + name + `}[2]{{#2}}`
	}
	for name, pieces := range map[string]string{
		`\xlongequal`: `\Relbar\Relbar\Relbar`, `\xtwoheadleftarrow`: `\twoheadleftarrow\relbar\relbar`, `\xtwoheadrightarrow`: `\relbar\relbar\twoheadrightarrow`,
	} {
		table[name] = `\makeatletter\providecommand{` + name + `}[2][]{\ext@arrow 0055{\arrowfill@` + pieces + `}{#1}{#2}}\makeatother`
	}
	for name, pieces := range map[string]string{
		`\Overrightarrow`: `\Relbar\Relbar\Rightarrow`, `\overleftharpoon`: `\leftharpoonup\relbar\relbar`, `\overrightharpoon`: `\relbar\relbar\rightharpoonup`,
	} {
		table[name] = `\makeatletter\providecommand{` + name + `}{\mathpalette{\overarrow@{\arrowfill@` + pieces + `}}}\makeatother`
	}
	for line := range strings.Lines(provided) {
		name, definition, _ := strings.Cut(strings.TrimSpace(line), " ")
		table[name] = `\providecommand{` + name + "}" + definition
	}
	return table
}()

// provided has a command and its definition on each line.
const provided = `\lt {<}
	\gt {>}
	\omicron {o}
	\degree {\ensuremath{^\circ}}
	\euro {\text{\texteuro}}
	\mathup {\mathrm}
	\mathbbstandin {\mathbf}
	\mathbbm {\mathbb}
	\mathcolor {\textcolor}
	\require [1]{}
	\TandemOne {{\mathrm{1\mkern-4.5mu l}}}
	\TandemURL [1]{\mbox{\url{#1}}}
	\TandemCentred [1]{\vcenter{\hbox{$#1$}}}
	\TandemLines [1]{\begin{gathered}#1\end{gathered}}
	\llbracket {[\![}
	\rrbracket {]\!]}
	\lBrace {\{\mkern-4.5mu|}
	\rBrace {|\mkern-4.5mu\}}
	\notni {\not\ni}
	\mapsfrom {\mathrel{\reflectbox{$\mapsto$}}}
	\iddots {\mathinner{\reflectbox{$\ddots$}}}
	\imageof {\mathrel{{\bullet}\mkern-4mu{-}\mkern-4mu{\circ}}}
	\origof {\mathrel{{\circ}\mkern-4mu{-}\mkern-4mu{\bullet}}}
	\minuso {\mathbin{\mathrlap{\mkern2.5mu\circ}{-}}}
	\oiint {\mathop{\mathrlap{\mathchoice{\mkern5mu}{}{}{}\mkern1mu\bigcirc}}\!\iint}
	\oiiint {\mathop{\mathrlap{\mathchoice{\mkern7mu}{}{}{}\mkern4mu\bigcirc}}\!\iiint}
	\bigsqcap {\mathop{\mathchoice{\rotatebox[origin=c]{180}{$\displaystyle\bigsqcup$}}{\rotatebox[origin=c]{180}{$\bigsqcup$}}{\sqcap}{\sqcap}}}
	\set [1]{\{\,#1\,\}}
	\Set [1]{\left\{\:#1\:\right\}}
	\Braket [1]{\left\langle#1\right\rangle}
	\slashed [1]{{\ooalign{\hfil$/$\hfil\crcr$#1$}}}
	\sout [1]{{\sbox0{\ifmmode$#1$\else#1\fi}\rlap{\rule[0.5ex]{\wd0}{0.4pt}}\usebox0}}
	\angl [1]{{\vbox{\hrule\hbox{\vbox{\kern1pt\hbox{$\scriptstyle#1\,$}}\vrule}}}}
	\phase [1]{\underline{\smash[b]{\raisebox{0.2ex}{$/$}}#1}}
	\widecheck [1]{{\sbox0{$#1$}\overset{\smash{\raisebox{2.2ex}{\scalebox{1}[-1]{$\widehat{\hspace{\wd0}}$}}}}{#1}}}
	\utilde [1]{{\sbox0{$#1$}\underset{\smash{\raisebox{-0.6ex}{$\widetilde{\hspace{\wd0}}$}}}{#1}}}
	\overgroup [1]{{\sbox0{$#1$}\overset{\resizebox{\wd0}{0.8ex}{$\frown$}}{#1}}}
	\undergroup [1]{{\sbox0{$#1$}\underset{\resizebox{\wd0}{0.8ex}{$\smile$}}{#1}}}
	\overlinesegment [1]{{\sbox0{$#1$}\overset{\rule{0.4pt}{3pt}\rule[1.3pt]{\wd0}{0.4pt}\rule{0.4pt}{3pt}}{#1}}}
	\underlinesegment [1]{{\sbox0{$#1$}\underset{\rule{0.4pt}{3pt}\rule[1.3pt]{\wd0}{0.4pt}\rule{0.4pt}{3pt}}{#1}}}
	\xtofrom [2][]{\mathrel{\substack{\xrightarrow{#2}\\[-0.9ex]\xleftarrow[#1]{\hphantom{#2}}}}}`

// addition is the line of the preamble that a command needs, or "".
func addition(command string) string {
	switch body, parameters := tex.Alias(command); {
	case body == "" || slices.Contains(clashes, command):
		return additions[command]
	case parameters > 0:
		return fmt.Sprintf(`\providecommand{%s}[%d]{%s}`, command, parameters, body)
	default:
		return `\providecommand{` + command + "}{" + body + "}"
	}
}

var dashedColumn = regexp.MustCompile(`array\}\s*\{[lcr|*{}0-9 ]*:`)

// needCommandsOf notes the additions that some TeX uses.
func (w *writer) needCommandsOf(text string) {
	for _, t := range tex.Scan(text) {
		if addition(t.Text) != "" && !w.needs[t.Text] {
			w.needs[t.Text] = true
			body, _ := tex.Alias(t.Text)
			w.needCommandsOf(body)
		}
	}
	for _, name := range []string{"{darray}", "{CD}"} {
		w.needs[name] = w.needs[name] || strings.Contains(text, name)
	}
	w.needs[`\hdashline`] = w.needs[`\hdashline`] || dashedColumn.MatchString(text)
	w.needs["matrix"] = w.needs["matrix"] || strings.Contains(text, "matrix}")
}

// neededAdditions gives the lines of the preamble, each once.
func (w *writer) neededAdditions() []string {
	var lines []string
	for _, command := range slices.Sorted(maps.Keys(w.needs)) {
		if line := addition(command); line != "" && w.needs[command] && !w.defined[command] && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return lines
}

// clashes are KaTeX's names that mean something else in LaTeX, where \empty, for one, would show nothing.
var clashes = []string{`\empty`, `\real`, `\ratio`, `\th`}

// withoutClashes spells those out, unless the author defines them. The text may be the definition of one.
func (w *writer) withoutClashes(text, defining string) string {
	for _, t := range slices.Backward(tex.Scan(text)) {
		if slices.Contains(clashes, t.Text) && t.Text != defining && !w.defined[t.Text] && !w.headerDefines(t.Text) {
			body, _ := tex.Alias(t.Text)
			text = text[:t.Offset] + body + " " + text[t.Offset+len(t.Text):]
		}
	}
	return text
}

func (w *writer) headerDefines(command string) bool {
	return strings.Contains(w.own.all, "{"+command+"}") || strings.Contains(w.own.all, `\def`+command+"{") ||
		slices.ContainsFunc(definers, func(definer string) bool { return strings.Contains(w.own.all, definer+command) })
}
