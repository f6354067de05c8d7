package tex

import (
	"strings"
	"sync"

	"github.com/tandem-notebook/tandem/report/internal/styled"
)

// proseStyles take an argument.
var proseStyles = map[string]styled.Style{
	`\emph`: styled.Italic, `\textit`: styled.Italic, `\textsl`: styled.Italic, `\mkbibemph`: styled.Italic, `\mkbibitalic`: styled.Italic,
	`\textbf`: styled.Bold, `\mkbibbold`: styled.Bold, `\textsc`: styled.SmallCaps, `\texttt`: styled.Code, `\path`: styled.Code,
	`\textsubscript`: styled.Subscript, `\textsuperscript`: styled.Superscript, `\mkbibsuperscript`: styled.Superscript,
	`\text`: 0, `\textrm`: 0, `\textnormal`: 0, `\textup`: 0, `\textsf`: 0, `\textmd`: 0, `\mbox`: 0, `\hbox`: 0, `\underline`: 0,
	`\NoCaseChange`: 0, `\mkbibacro`: 0, `\nolinkurl`: 0,
}

// proseSwitches last to the end of their group.
var proseSwitches = map[string]styled.Style{
	`\em`: styled.Italic, `\it`: styled.Italic, `\itshape`: styled.Italic, `\sl`: styled.Italic, `\slshape`: styled.Italic,
	`\bf`: styled.Bold, `\bfseries`: styled.Bold, `\sc`: styled.SmallCaps, `\scshape`: styled.SmallCaps,
	`\tt`: styled.Code, `\ttfamily`: styled.Code, `\rm`: 0, `\rmfamily`: 0, `\sf`: 0, `\sffamily`: 0, `\upshape`: 0, `\normalfont`: 0,
}

var proseAccents = map[string]string{`\b`: "\u0331", `\t`: "\u0361", `\h`: "\u0309"}

// proseSymbols add to textSymbols. Each character's first command is one that LaTeX knows without a package.
var proseSymbols = sync.OnceValue(func() (table [][2]string) {
	words := strings.Fields(`\ss ß \o ø \O Ø \l ł \L Ł \ae æ \AE Æ \oe œ \OE Œ \i ı \j ȷ \dh ð \DH Ð \dj đ \DJ Đ \th þ \TH Þ \ng ŋ \NG Ŋ
		\S § \P ¶ \dag † \ddag ‡ \ldots … \pounds £ \copyright © \textregistered ® \texttrademark ™ \textdegree ° \textmu µ
		\texteuro € \textyen ¥ \textcent ¢ \textbullet • \textperiodcentered · \texttimes × \textdiv ÷ \textpm ± \textminus −
		\textonehalf ½ \textonequarter ¼ \textthreequarters ¾ \textonesuperior ¹ \texttwosuperior ² \textthreesuperior ³
		\textordfeminine ª \textordmasculine º \textexclamdown ¡ \textquestiondown ¿ \textperthousand ‰ \textnumero №
		\guillemotleft « \guillemotright » \guilsinglleft ‹ \guilsinglright › \quotedblbase „ \quotesinglbase ‚
		\textbackslash \ \textasciitilde ~ \textasciicircum ^ \textless < \textgreater > \textbar | \textquotedbl " \textquotesingle '
		\textbraceleft { \textbraceright } \textasciiacute ´ \textunderscore _ \textdollar $ \textasteriskcentered *
		\textquoteleft ‘ \textquoteright ’ \textquotedblleft “ \textquotedblright ” \lq ‘ \rq ’ \glqq „ \grqq “ \flqq « \frqq »
		\textellipsis … \textsection § \textparagraph ¶ \textdagger † \textsterling £ \textcopyright © \euro € \guillemetleft « \guillemetright »
		\slash / \textslash / \addslash / \hyphen - \nbhyphen - \adddot . \addperiod . \addcomma , \addcolon : \addsemicolon ;
		\bibrangedash – \endash – \emdash — \cprime ′ \textprime ′ \textrightarrow → \textleftarrow ←`)
	for i := 0; i < len(words); i += 2 {
		table = append(table, [2]string{words[i], words[i+1]})
	}
	return table
})

var proseTexts = sync.OnceValue(func() map[string]string {
	table := map[string]string{}
	for _, pair := range proseSymbols() {
		table[pair[0]] = pair[1]
	}
	for name := range strings.FieldsSeq(`\\ \space \newline \par \newblock \addspace \addabbrvspace \linebreak \enspace \thinspace`) {
		table[name] = " "
	}
	for name := range strings.FieldsSeq(`\relax \protect \xspace \unskip \ignorespaces \allowbreak \nobreak \break \hfill \noindent \isdot \nopunct
		\tiny \scriptsize \footnotesize \small \normalsize \large \Large \boldmath \mdseries \sloppy \leavevmode \null`) {
		table[name] = ""
	}
	for name := range strings.FieldsSeq(`TeX LaTeX BibTeX XeTeX LuaTeX pdfTeX ConTeXt METAFONT`) {
		table[`\`+name] = name
	}
	table[" "], table[controlSpace], table[`\LaTeXe`], table[`\MF`], table[`\AmS`] = " ", " ", "LaTeX2ε", "METAFONT", "AMS"
	return table
})

func proseSymbol(name string) (string, bool) {
	if text, ok := proseTexts()[name]; ok {
		return text, true
	}
	if text, ok := textSymbols[name]; ok {
		return text, true
	}
	if letter, ok := strings.CutPrefix(name, `\text`); ok && symbols[`\`+letter].class == ordinary { // \textalpha
		text := symbols[`\`+letter].text
		return text, text != ""
	}
	return "", false
}

// proseMacros are the commands of biblatex and of common packages that other commands can spell.
var proseMacros = sync.OnceValue(func() map[string]macro {
	var pr Prose
	pr.Define(`\def\enquote#1{“#1”} \def\mkbibquote#1{“#1”} \def\mkbibparens#1{(#1)} \def\mkbibbrackets#1{[#1]} \def\autocap#1{#1}
		\def\noopsort#1{} \def\SortNoop#1{} \def\sortname#1{} \def\index#1{} \def\hspace#1{} \def\vspace#1{} \def\phantom#1{}
		\def\foreignlanguage#1#2{#2} \def\selectlanguage#1{} \def\textcolor#1#2{#2} \def\texorpdfstring#1#2{#1} \def\bibinfo#1#2{#2}
		\def\natexlab#1{} \def\doi#1{\url{https://doi.org/#1}} \def\cite#1{[#1]} \def\citep#1{[#1]} \def\citet#1{[#1]}`)
	return pr.macros
})
