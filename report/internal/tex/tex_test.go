package tex

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
)

var (
	anyAttribute = regexp.MustCompile(` [a-z]+="[^"]*"`)
	leafOrRow    = regexp.MustCompile(`</?(math|mi|mo|mn|mtext|mspace|mstyle)>|\x{2061}`)
	startTag     = regexp.MustCompile(`<(\w+)>`)
)

// shape writes <mfrac><mn>1</mn><mi>x</mi></mfrac> as mfrac(1x), and a row as (...).
func shape(mathml string) string {
	s := leafOrRow.ReplaceAllString(anyAttribute.ReplaceAllString(mathml, ""), "")
	s = regexp.MustCompile(`</\w+>`).ReplaceAllString(startTag.ReplaceAllString(s, "$1⟪"), "⟫")
	return strings.NewReplacer("mrow⟪", "⟪", "\u00a0", " ").Replace(s)
}

var shapes = [][2]string{
	{`x_i^2`, "msubsup⟪xi2⟫"},
	{`x^23`, "msup⟪x2⟫3"},
	{`x^{23}`, "msup⟪x23⟫"},
	{`{}_a x`, "msub⟪⟪⟫a⟫x"},
	{`f''^2`, "msup⟪f⟪′′2⟫⟫"},
	{`(1-p)^n`, "msup⟪⟪(1−p)⟫n⟫"},
	{`(n! (a))_k`, "msub⟪⟪(n!(a))⟫k⟫"},
	{`\frac12 \dfrac{a}{b+c}`, "mfrac⟪12⟫mfrac⟪a⟪b+c⟫⟫"},
	{`{a \over b} {n \choose k}`, "mfrac⟪ab⟫⟪(mfrac⟪nk⟫)⟫"},
	{`\sqrt x \sqrt[n+1]{y}`, "msqrt⟪x⟫mroot⟪y⟪n+1⟫⟫"},
	{`\sum_{i=1}^n \int_0^1 \int\limits_a \sum\nolimits_b`, "munderover⟪∑⟪i=1⟫n⟫msubsup⟪∫01⟫munder⟪∫a⟫msub⟪∑b⟫"},
	{`\lim_{t\to\infty} \log_2 \operatorname*{arg\,max}_x`, "munder⟪lim⟪t→∞⟫⟫msub⟪log2⟫munder⟪arg\u2009maxx⟫"},
	{`\left\{ x \middle| y \right.`, "⟪{x|y⟫"},
	{`\hat x \underbrace{ab}_c \overset{d}{=}`, "mover⟪xˆ⟫munder⟪munder⟪⟪ab⟫⏟⟫c⟫mover⟪=d⟫"},
	{`\mathbb{RE1} \mathcal{LA} \mathbf{x2\Gamma} \boldsymbol\pi \mathit h {\bf a} a`, "⟪ℝ𝔼𝟙⟫⟪ℒ𝒜⟫⟪𝐱𝟐𝚪⟫𝝅ℎ𝐚a"},
	{`\text{a--b \& $x$ \"o}`, "⟪a–b &amp; x ö⟫"},
	{`a < b \not= c \not\in d % remark`, "a&lt;b≠c∉d"},
	{`1, \dots, n + \dots + m`, "1,…,n+⋯+m"},
	{`\begin{cases} a & b \\ c \\ \end{cases}`, "⟪{mtable⟪mtr⟪mtd⟪a⟫mtd⟪b⟫⟫mtr⟪mtd⟪c⟫⟫⟫⟫"},
	{`a \\[2pt] b`, "mtable⟪mtr⟪mtd⟪a⟫⟫mtr⟪mtd⟪b⟫⟫⟫"},
	{`\begin{align} a \tag{1} \\ b \tag{2} \end{align}`, "mtable⟪mtr⟪mtd⟪⟫mtd⟪a⟫mtd⟪⟫mtd⟪(1)⟫⟫mtr⟪mtd⟪⟫mtd⟪b⟫mtd⟪⟫mtd⟪(2)⟫⟫⟫"},
	{`\newcommand{\p}[2][n]{#2_#1} \p{a} \p[k]b`, "msub⟪an⟫msub⟪bk⟫"},
	{`\def\d#1{#1#1} \DeclareMathOperator{\Var}{Var} \providecommand{\d}{z} \Var\d x`, "Varxx"},
	{`\def\pair<#1,#2>{#2#1} \pair<a,bc>`, "bca"},
	{`\let\old\sqrt \renewcommand{\sqrt}[1]{\old{#1}!} \sqrt x`, "msqrt⟪x⟫!"},
	{`\def\a{x}\edef\b{\a}\def\a{y}\b\a`, "xy"},
	{`\newcommand{\m}[1]{\def\n##1{#1##1}} \m a\n b`, "ab"},
	{`\newenvironment{v}[1]{#1\begin{matrix}}{\end{matrix}} \begin{v}{a}b\end{v}`, "amtable⟪mtr⟪mtd⟪b⟫⟫⟫"},
	{`\DeclarePairedDelimiter\n{[}{]} \n{a} \n*{b} \n[\big]{c}`, "[a]⟪[b]⟫[c]"},
	{`{n \brace k} \genfrac(]{0pt}{}ab`, "⟪{mfrac⟪nk⟫}⟫⟪(mfrac⟪ab⟫]⟫"},
	{`\operatorname{\widehat{Var}} \operatorname{H_2}`, "mover⟪Var̂⟫msub⟪H2⟫"},
	{`\boldsymbol{\mathcal A \mathrm x} \mathrm{\bm y} \R \Beta`, "⟪𝓐𝐱⟫𝐲ℝB"},
	{`\mathchoice abcd x_{\mathchoice abcd} \frac{\mathchoice abcd}2`, "amsub⟪xc⟫mfrac⟪b2⟫"},
	{`\begin{aligned}[t] a \end{aligned} \begin{aligned}[0,1] \end{aligned}`, "mtable⟪mtr⟪mtd⟪a⟫⟫⟫mtable⟪mtr⟪mtd⟪[0,1]⟫⟫⟫"},
	{`\begin{CD} A @>f>> B \\ @| \end{CD}`, "mtable⟪mtr⟪mtd⟪A⟫mtd⟪munderover⟪→⟪⟪⟫⟫⟪⟪f⟫⟫⟫⟫mtd⟪B⟫⟫mtr⟪mtd⟪‖⟫mtd⟪⟫mtd⟪⟫⟫⟫"},
	{`\prescript{14}{6}{C} \char"41 \verb|%{|`, "mmultiscripts⟪Cmprescripts⟪⟫614⟫A%{"},
}

func TestStructure(t *testing.T) {
	for _, c := range shapes {
		formula, faults := new(Converter).Convert(c[0], true)
		if got := shape(formula.MathML); got != c[1] || faults != nil {
			t.Errorf("%s: got %s %v, want %s", c[0], got, faults, c[1])
		}
	}
}

// The spacing and the shapes of letters follow The TeXbook's rules.
func TestDetails(t *testing.T) {
	for _, c := range [][2]string{
		{`3.14.`, `<mn>3.14</mn><mi>.</mi>`},
		{`a = -b`, `<mo lspace="0" rspace="0">−</mo>`},
		{`a - b`, `<mo>−</mo>`},
		{`x_{i+1}`, `<mo lspace="0" rspace="0">+</mo>`},
		{`\begin{aligned} a &+ b \end{aligned}`, `<mtd columnalign="left"><mrow></mrow><mo>+</mo>`},
		{`\sin x`, "<mi>sin</mi><mo>\u2061</mo>" + thinSpace + "<mi>x</mi>"},
		{`\sin(x)`, "<mo>\u2061</mo><mo"},
		{`\Gamma\gamma`, `<mi mathvariant="normal">Γ</mi><mi>γ</mi>`},
		{`\mathrm{d}x \mathrm{eff}`, `<mi mathvariant="normal">d</mi><mi>x</mi><mi>eff</mi>`},
		{`(\frac ab)`, `stretchy="false">(`},
		{`\left(\frac ab\right)`, `stretchy="true" symmetric="true">(`},
		{`\binom nk`, `linethickness="0"`},
		{`a\quad b\hspace{5pt}\kern-1em`, `width="1em"></mspace><mi>b</mi><mspace width="0.5em"></mspace><mspace style="margin-left:-1em">`},
		{`\begin{array}{r|l} a & b \\ \hline \end{array}`, `<mtd columnalign="left" style="border-bottom:.05em solid;border-left:.05em solid;">`},
		{`a+b+c+d+e+f+g+h`, `</math><wbr><math>`},
		{`a \color{red} + b`, `<mstyle mathcolor="#ff0000"><mo>+</mo>`},
		{`\textcolor{red!20}{x}`, `"#ffcccc"`},
		{`\definecolor{c}{cmyk}{1,0,0,0} \color{c!50!black} x`, `"#008080"`},
		{`\textcolor[RGB]{1,2,3}{x}`, `"#010203"`},
		{`\text{\bf a \it b}`, `<mtext class="tex-bold tex-italic">b`},
		{`\not\implies`, `<mrow class="tex-not"><mrow><mspace`},
		{`\begin{array}{*{2}{c}:l} \multicolumn{2}{r}{a} & b \end{array}`, `columnspan="2"><mi>a</mi></mtd><mtd columnalign="left" style="border-left:.05em dashed;">`},
	} {
		if formula, faults := new(Converter).Convert(c[0], false); !strings.Contains(formula.MathML, c[1]) {
			t.Errorf("%s: got %s %v, want %s in it", c[0], formula.MathML, faults, c[1])
		}
	}
}

var faulty = []struct {
	formula string
	offset  int
	want    string
}{
	{`a + \aplha`, 4, `did you mean \alpha?`},
	{`\newcommand{\a}{\strange} x\a`, 27, `unknown TeX command \strange`},
	{`x^a^b`, 3, "a second ^"},
	{`x^`, 1, "lacks an argument"},
	{`\frac{a}`, 0, "lacks an argument"},
	{`a}`, 1, "closes nothing"},
	{`\left( a`, 0, `add \right`},
	{`a \right)`, 2, `has no \left`},
	{`\left x \right)`, 0, "needs a delimiter"},
	{`a & b`, 2, "environment"},
	{`\begin{case} a \end{case}`, 0, "did you mean cases?"},
	{`\begin{cases} a \end{matrix}`, 16, "make the names agree"},
	{`\begin{array}{x} a \end{array}`, 0, "needs its columns"},
	{`\hspace{wide}`, 0, "not a length"},
	{`\color{"><x}`, 0, "not a colour"},
	{`\text{\frac12}`, 6, "not a command for text"},
}

func TestFaults(t *testing.T) {
	for _, c := range faulty {
		_, faults := new(Converter).Convert(c.formula, true)
		if len(faults) != 1 || faults[0].Offset != c.offset || !strings.Contains(faults[0].Message, c.want) {
			t.Errorf("%s: got %v, want %q at %d", c.formula, faults, c.want, c.offset)
		}
	}
}

func TestHintsArePlausible(t *testing.T) {
	for typed, want := range map[string]string{
		`\lamda`: `\lambda?`, `\farc`: `\frac?`, `\mathbff`: `\mathbf?`, `\RightArrow`: `\Rightarrow?`, `\qaud`: `\quad?`, `\SI`: "siunitx",
		`\E`: "", `\Var`: "", `\cond`: "", `\prob`: "", `\bbeta`: `\beta?`, `\indep`: "", `\given`: "", `\Cov`: "", `\diag`: "",
	} {
		_, faults := new(Converter).Convert(typed, false)
		if len(faults) != 1 || !strings.Contains(faults[0].Message, want) || want == "" && strings.Contains(faults[0].Message, "?") {
			t.Errorf("%s: got %v, want %q", typed, faults, want)
		}
	}
}

func TestWhatFallsShortHasANotice(t *testing.T) {
	for _, typed := range []string{`\color{nosuch} x`, `\mathcal A \mathscr A`, `\htmlStyle{color:red}{x}`, `\href{javascript:x}{\text{y}}`} {
		if f, faults := new(Converter).Convert(typed, false); faults != nil || len(f.Notices) != 1 || strings.Contains(f.MathML, "<a ") {
			t.Errorf("%s: got %+v, %v", typed, f, faults)
		}
	}
}

// wellFormed checks the XML, and that each element has the children that MathML requires.
func wellFormed(mathml string) error {
	arity := map[string]int{"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "munder": 2, "mover": 2, "msubsup": 3, "munderover": 3}
	decoder := xml.NewDecoder(strings.NewReader(strings.ReplaceAll(mathml, "<wbr>", "")))
	children := []int{0}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch last := len(children) - 1; token := token.(type) {
		case xml.StartElement:
			children[last]++
			children = append(children, 0)
		case xml.EndElement:
			if want, fixed := arity[token.Name.Local]; fixed && children[last] != want {
				return errors.New("the wrong number of children in " + token.Name.Local)
			}
			children = children[:last]
		}
	}
}

func FuzzConvert(f *testing.F) {
	for _, c := range shapes {
		f.Add(c[0])
	}
	for _, c := range faulty {
		f.Add(c.formula)
	}
	for name := range commands {
		f.Add(`a^` + name + `{(}{b}_c`)
	}
	f.Fuzz(func(t *testing.T, source string) {
		PlainText(source)
		formula, faults := new(Converter).Convert(source, len(source)%2 == 0)
		for _, fault := range faults {
			if fault.Offset < 0 || fault.Offset > len(source) {
				t.Errorf("a fault outside the formula: %v", fault)
			}
		}
		notXML := strings.ContainsFunc(source, func(r rune) bool { return r < ' ' || r >= 0xFFFD })
		if err := wellFormed(formula.MathML); err != nil && !notXML {
			t.Errorf("%v: %s", err, formula.MathML)
		}
	})
}
