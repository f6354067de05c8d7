package latex

import (
	"fmt"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// The engines.
const (
	pdfLaTeX = "pdflatex"
	luaLaTeX = "lualatex"
	xeLaTeX  = "xelatex"
)

var (
	needsXe  = regexp.MustCompile(`\\(?:usepackage|RequirePackage)[^{]*\{[^}]*\b(?:xeCJK|mathspec|xepersian|bidi)\b|\\XeTeX[a-z]`)
	needsLua = regexp.MustCompile(`\\(?:usepackage|RequirePackage)[^{]*\{[^}]*\b(?:fontspec|unicode-math|polyglossia|ctex|lua\w+)\b|` +
		`\\set(?:main|sans|mono)font\b|\\documentclass\{(?:ltj|ctex)`)
	// ownScripts matches LaTeX that brings its own fonts for other scripts than Latin.
	ownScripts = regexp.MustCompile(`\\(?:usepackage|RequirePackage)[^}]*\b(?:T2A|LGR|T5|russian|ukrainian|greek|vietnam\w*|\w*CJK\w*|ctex|luatexja|polyglossia|xepersian)\b|` +
		`\\documentclass\{(?:ltj|ctex|bxjs)|\\babelfont\b`)
	asksForEngine = regexp.MustCompile(`(?i)\\if(?:pdf|lua|xe)tex\b|\\ifnum\s*0\\if`)
)

// ownSetUp is the author's LaTeX that can call for an engine, without its comments.
func (w *writer) ownSetUp() string {
	texts := []string{w.own.all}
	for _, name := range slices.Sorted(maps.Keys(w.files)) {
		if strings.HasSuffix(name, ".sty") || strings.HasSuffix(name, ".cls") || strings.HasSuffix(name, ".tex") {
			texts = append(texts, string(w.files[name]))
		}
	}
	return `\documentclass{` + w.class.name + "}" + comment.ReplaceAllString(strings.Join(texts, "\n"), "$1")
}

// chooseEngine takes the one that the author names or whose packages are loaded, or else one that has the text's characters.
// It tells of the characters that will be missing.
func (w *writer) chooseEngine() {
	setUp, named := w.ownSetUp(), w.matter.Value("pdf-engine").Text
	w.hasOwnScripts = ownScripts.MatchString(setUp)
	var foreign, shaped []rune
	for _, r := range w.lackingOrder {
		switch {
		case isEmoji(r), w.hasOwnScripts, strings.Contains(w.own.all, `\newunicodechar{`+string(r)):
		case isShaped(r):
			shaped = append(shaped, r)
		default:
			foreign = append(foreign, r)
		}
	}
	tell := func(lacking []rune, format string) {
		if lacking != nil {
			w.doc.Noticef(w.lacking[lacking[0]], format, Characters(lacking))
		}
	}
	tell(shaped, "pdflatex has no %s, so codes such as [U+05D0] stand there; set pdf-engine: lualatex, and load babel with \\babelfont in the header")
	switch suitsAny := asksForEngine.MatchString(setUp); {
	case named == luaLaTeX || named == xeLaTeX:
		w.engine = named
	case named != pdfLaTeX && !suitsAny && needsXe.MatchString(setUp):
		w.engine = xeLaTeX
	case named != pdfLaTeX && !suitsAny && needsLua.MatchString(setUp):
		w.engine = luaLaTeX
	case foreign != nil && named != pdfLaTeX && w.class.standard && w.own.template == "":
		w.engine = luaLaTeX
		tell(foreign, "pdflatex has no %s, so the engine is lualatex; set pdf-engine to say which you want")
	default:
		w.engine = pdfLaTeX
		tell(foreign, "pdflatex has no %s, so codes such as [U+4E2D] stand there; set pdf-engine: lualatex, or use \\newunicodechar under include-in-header")
	}
}

// Characters names the first few of some characters.
func Characters(list []rune) string {
	const few = 5
	text := strings.Join(strings.Split(string(list[:min(len(list), few)]), ""), " ")
	if len(list) > few {
		text += fmt.Sprintf(" and %d more", len(list)-few)
	}
	return text
}

// noteLacking records where a character that pdflatex lacks is first used.
func (w *writer) noteLacking(r rune, pos token.Position) {
	w.lacking[r], w.lackingOrder = pos, append(w.lackingOrder, r)
}

func isEmoji(r rune) bool {
	return 0x1f300 <= r && r <= 0x1faff || strings.ContainsRune("⌚⌛⏰⏱⏳☀☁☕☝☹☺♻⚙⚠⚡⚽⚾⛔✂✅✈✉✋✌✍✏✨❄❌❎❓❔❕❗❣❤⭐⭕⚖⚪⚫⬛⬜ℹ", r)
}

// isShaped reports whether a character is of a script that runs from right to left or joins its letters, and so cannot be set one by one.
func isShaped(r rune) bool {
	return 0x590 <= r && r <= 0x109f || unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Khmer, unicode.Mongolian)
}

func isEastAsian(r rune) bool {
	return 0x2e80 <= r && r <= 0xd7ff || 0xff00 <= r && r <= 0xffef || unicode.Is(unicode.Han, r)
}

// declarations tell LaTeX how to show the characters that it does not know.
func (w *writer) declarations() []string {
	var lines []string
	isGreekText := slices.ContainsFunc(w.lackingOrder, func(r rune) bool { return unicode.Is(unicode.Greek, r) })
	for _, r := range slices.Sorted(maps.Keys(w.characters)) {
		spelled, ok := spell(r)
		isText := !ok || isEastAsian(r) || unicode.Is(unicode.Latin, r) && r < 0x2000 || unicode.Is(unicode.Greek, r) && isGreekText
		if isBuiltIn(r) || strings.Contains(w.own.all, `\newunicodechar{`+string(r)) || w.hasOwnScripts && (!ok || isEastAsian(r)) && !isEmoji(r) {
			continue
		}
		w.needCommandsOf(spelled)
		if !ok && (isEmoji(r) || w.engine != pdfLaTeX && !isShaped(r)) {
			spelled = w.need("lacking", fmt.Sprintf(`\TandemLacking{%04X}`, r))
		}
		switch {
		case !ok && isEmoji(r):
			spelled = w.need("emoji", fmt.Sprintf(`\TandemEmoji{%x}{%s}`, r, spelled))
		case w.engine != pdfLaTeX && isText && !isShaped(r):
			spelled = w.need("glyph", fmt.Sprintf(`\TandemGlyph{%04X}{%s}`, r, spelled))
			if isEastAsian(r) && unicode.IsLetter(r) && !unicode.Is(unicode.Hangul, r) { // a line may start with any letter, and with no stop
				spelled = `\hspace{0pt plus .1em}` + spelled
			}
		}
		lines = append(lines, `\newunicodechar{`+string(r)+"}{"+spelled+"}")
	}
	if lines == nil {
		return nil
	}
	return slices.Concat([]string{`\usepackage{newunicodechar}`}, w.glyphCommands(), lines)
}

// Fonts that TeX Live, Linux, macOS and Windows commonly have.
var (
	alphabetFonts = []string{"CMU Serif", "DejaVu Serif", "Times New Roman", "DejaVu Sans"}
	chineseFonts  = []string{"Noto Serif CJK SC", "FandolSong", "Songti SC", "SimSun"}
	japaneseFonts = []string{"Noto Serif CJK JP", "Harano Aji Mincho", "Hiragino Mincho ProN", "Yu Mincho"}
	otherCJKFonts = []string{"Noto Sans CJK SC", "UnBatang", "Apple SD Gothic Neo", "Malgun Gothic", "WenQuanYi Micro Hei", "Droid Sans Fallback"}
)

// glyphCommands defines what the declarations use.
func (w *writer) glyphCommands() []string {
	var lines []string
	if w.needs["lacking"] {
		lines = append(lines, `\newcommand{\TandemLacking}[1]{\typeout{No font has U+#1}\mbox{[U+#1]}}`)
	}
	if w.needs["emoji"] {
		lines = append(lines, `\IfFileExists{twemojis.sty}{\usepackage{twemojis}}{}`,
			`\newcommand{\TandemEmoji}[2]{\ifcsname twemoji #1\endcsname\raisebox{-.15em}{\twemoji[height=1em]{#1}}\else#2\fi}`)
	}
	if !w.needs["glyph"] {
		return lines
	}
	var fonts []string
	if slices.ContainsFunc(w.lackingOrder, func(r rune) bool { return unicode.In(r, unicode.Hiragana, unicode.Katakana) }) {
		fonts = japaneseFonts
	}
	if slices.ContainsFunc(w.lackingOrder, isEastAsian) {
		fonts = slices.Concat(fonts, chineseFonts, otherCJKFonts)
	}
	return append(lines, `% A character comes from the text's font, or else from the first of these that is installed and has it.
\ifPDFTeX\newcommand{\TandemGlyph}[2]{#2}\else
\usepackage{etoolbox}\def\TandemFonts{}
\def\do#1{\IfFontExistsTF{#1}{\expandafter\newfontfamily\csname Tandem #1\endcsname{#1}\listadd\TandemFonts{#1}}{}}
\docsvlist{`+strings.Join(slices.Concat(fonts, alphabetFonts), ",")+`}
\def\TandemTry#1#2{\iffontchar\font"#1 \expandafter\listbreak\else\csname Tandem #2\endcsname\fi}
\newcommand{\TandemGlyph}[2]{\leavevmode{\forlistloop{\TandemTry{#1}}\TandemFonts\iffontchar\font"#1 \char"#1 \else#2\fi}}
\fi`)
}
