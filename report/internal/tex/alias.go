package tex

import (
	"maps"
	"slices"
	"strings"
	"sync"
)

// builtinMacros are the commands that other commands can spell.
var builtinMacros = sync.OnceValue(func() map[string]macro {
	macros := map[string]macro{}
	for _, table := range []map[string]string{standardMacros, aliases()} {
		for name, body := range table {
			macros[name] = macro{body: tokenize(body), parameters: parameterCount(body)}
		}
	}
	textColour := macros[`\textcolor`]
	textColour.optional = true
	macros[`\textcolor`], macros[`\mathcolor`] = textColour, textColour
	return macros
})

func parameterCount(body string) int {
	count := 0
	for _, after := range strings.Split(body, "#")[1:] {
		count = max(count, int(after[0]-'0'))
	}
	return count
}

// standardMacros approximate what LaTeX, or a package, defines in its own way.
var standardMacros = map[string]string{
	`\bmod`: `\mathbin{\mathrm{mod}}`, `\mod`: `\quad\mathrm{mod}\;`, `\pmod`: `\quad(\mathrm{mod}\;#1)`, `\pod`: `\quad(#1)`,
	`\iff`: `\mathrel{\;\Longleftrightarrow\;}`, `\implies`: `\mathrel{\;\Longrightarrow\;}`, `\impliedby`: `\mathrel{\;\Longleftarrow\;}`,
	`\And`: `\mathbin{\;\&\;}`, `\cdotp`: `\mathpunct{\cdot}`, `\ldotp`: `\mathpunct{.}`, `\lparen`: `(`, `\rparen`: `)`,

	`\limsup`: `\operatorname*{lim\,sup}`, `\liminf`: `\operatorname*{lim\,inf}`,
	`\injlim`: `\operatorname*{inj\,lim}`, `\projlim`: `\operatorname*{proj\,lim}`,
	`\varlimsup`: `\operatorname*{\overline{lim}}`, `\varliminf`: `\operatorname*{\underline{lim}}`,
	`\varinjlim`: `\operatorname*{\underrightarrow{lim}}`, `\varprojlim`: `\operatorname*{\underleftarrow{lim}}`,
	`\operatornamewithlimits`: `\operatorname*`, `\smallint`: `\mathop{\textstyle\int}\nolimits`, `\idotsint`: `\int\cdots\int`,

	// As mathtools has had them since 2022. Before, and in KaTeX, those with one q have a minus in place of =.
	`\coloneq`: `\coloneqq`, `\eqcolon`: `\eqqcolon`, `\Coloneq`: `\Coloneqq`, `\Eqcolon`: `\Eqqcolon`,
	`\Coloneqq`: `\dblcolon=`, `\Eqqcolon`: `=\dblcolon`, `\colonapprox`: `\vcentcolon\approx`, `\Colonapprox`: `\dblcolon\approx`,
	`\colonsim`: `\vcentcolon\sim`, `\Colonsim`: `\dblcolon\sim`,

	`\mathstrut`: `\vphantom{(}`, `\strut`: `\vphantom{(}`,
	`\stackrel`: `\mathrel{\overset{#1}{#2}}`, `\overunderset`: `\overset{#1}{\underset{#2}{#3}}`,
	`\substack`:   `\begin{subarray}{c}#1\end{subarray}`,
	`\textcolor`:  `{\color[#1]{#2}#3}`,
	`\ensuremath`: `{#1}`, `\shoveleft`: `#1`, `\shoveright`: `#1`, `\lefteqn`: `\mathrlap{\displaystyle#1}`, `\xspace`: ``,
	`\fbox`: `\boxed{\text{#1}}`, `\underbar`: `\underline{#1}`, `\cancelto`: `\cancel{#2}^{\,#1}`,
	`\llap`: `\mathllap{\text{#1}}`, `\rlap`: `\mathrlap{\text{#1}}`, `\clap`: `\mathclap{\text{#1}}`,
	`\textsuperscript`: `\ensuremath{{}^{\text{#1}}}`, `\textsubscript`: `\ensuremath{{}_{\text{#1}}}`,
	`\newline`: `\\`, `\cr`: `\\`, `\begingroup`: `{`, `\endgroup`: `}`, `\bgroup`: `{`, `\egroup`: `}`,
	`\TeX`: `\text{TeX}`, `\LaTeX`: `\text{LaTeX}`, `\centernot`: `\not`, `\slashed`: `\not{#1}`,
}

// aliases are the commands that KaTeX, MathJax or a package has and LaTeX lacks. Both formats use these definitions.
var aliases = sync.OnceValue(func() map[string]string {
	table := map[string]string{}
	for pair := range slices.Chunk(strings.Fields(aliasPairs), 2) {
		table[pair[0]] = pair[1]
	}
	for name := range strings.FieldsSeq("arcctg arctg ch cosec cotg ctg cth sh tg th") {
		table[`\`+name] = `\operatorname{` + name + "}"
	}
	for pair := range slices.Chunk(strings.Fields("Alpha A Beta B Epsilon E Zeta Z Eta H Iota I Kappa K Mu M Nu N Omicron O Rho P Tau T Chi X"), 2) {
		table[`\`+pair[0]] = `\mathrm{` + pair[1] + "}"
	}
	table[`\sect`] = `\S` //nolint:misspell // KaTeX's name
	return table
})

const aliasPairs = `
	\R \mathbb{R} \Reals \mathbb{R} \reals \mathbb{R} \N \mathbb{N} \natnums \mathbb{N} \Z \mathbb{Z} \Complex \mathbb{C} \cnums \mathbb{C}
	\alef \aleph \alefsym \aleph \bull \bullet \clubs \clubsuit \diamonds \diamondsuit \hearts \heartsuit \spades \spadesuit
	\Dagger \ddagger \empty \emptyset \exist \exists \image \Im \real \Re \infin \infty \plusmn \pm \sdot \cdot \thetasym \vartheta
	\weierp \wp \isin \in \sub \subset \sube \subseteq \supe \supseteq \lang \langle \rang \rangle
	\larr \leftarrow \rarr \rightarrow \uarr \uparrow \darr \downarrow \harr \leftrightarrow \lrarr \leftrightarrow
	\Larr \Leftarrow \Rarr \Rightarrow \Uarr \Uparrow \Darr \Downarrow \Harr \Leftrightarrow \Lrarr \Leftrightarrow
	\lArr \Leftarrow \rArr \Rightarrow \uArr \Uparrow \dArr \Downarrow \hArr \Leftrightarrow \lrArr \Leftrightarrow
	\ratio \vcentcolon \coloncolon \dblcolon \colonequals \coloneqq \equalscolon \eqqcolon \coloncolonequals \Coloneqq
	\equalscoloncolon \Eqqcolon \coloncolonapprox \Colonapprox \coloncolonsim \Colonsim \approxcolon \approx\vcentcolon
	\approxcoloncolon \approx\dblcolon \simcolon \sim\vcentcolon \simcoloncolon \sim\dblcolon \colonminus \vcentcolon\mathrel{-}
	\coloncolonminus \dblcolon\mathrel{-} \minuscolon \mathrel{-}\vcentcolon \minuscoloncolon \mathrel{-}\dblcolon
	\argmax \operatorname*{arg\,max} \argmin \operatorname*{arg\,min} \plim \operatorname*{plim}
	\Bbb \mathbb \bold \mathbf \frak \mathfrak \mathds \mathbb \symbf \boldsymbol \symbfit \boldsymbol \mathbfit \boldsymbol
	\sixptsize \tiny \Tiny \tiny \KaTeX \text{KaTeX} \angln \angl{n}
	\overparen \overgroup \wideparen \overgroup \underparen \undergroup
	\bra \mathinner{\langle#1|} \ket \mathinner{|#1\rangle} \braket \mathinner{\langle#1\rangle}
	\Bra \left\langle#1\right| \Ket \left|#1\right\rangle
	\nicefrac {}^{#1}\!/_{\!#2} \sfrac {}^{#1}\!/_{\!#2} \displaylines \begin{gathered}#1\end{gathered} \eqalign \begin{aligned}#1\end{aligned}`

// Alias gives the definition of a command that LaTeX lacks, in commands that are nearer to its own.
func Alias(command string) (body string, parameters int) {
	body = aliases()[command]
	return body, parameterCount(body)
}

// Commands lists the commands that need no definition.
func Commands() []string {
	names := slices.Concat(slices.Collect(maps.Keys(commands)), slices.Collect(maps.Keys(symbols)), slices.Collect(maps.Keys(builtinMacros())),
		slices.Collect(maps.Keys(spaces)), slices.Collect(maps.Keys(sizes)), slices.Collect(maps.Keys(mathStyles)),
		strings.Fields(`\color \over \choose \right \middle \end \hline`))
	names = slices.DeleteFunc(names, func(name string) bool { return name[0] != '\\' })
	slices.Sort(names)
	return slices.Compact(names)
}
