// Package texsymbol lists TeX's mathematical symbols as Unicode. The labels of
// figures and tables and the formulas of a report both take theirs from here.
package texsymbol

import (
	"iter"
	"strings"
)

// Symbol is what a command with no argument shows.
type Symbol struct {
	Command string // such as `\alpha`, or a character such as "-"
	Text    string
	// Class decides the space around it. It is "fn" for a name such as \sin, and otherwise
	// one of TeX's: "ord", "op", "bin", "rel", "open", "close" or "punct".
	Class string
}

// All gives the symbols, always in the same order.
func All() iter.Seq[Symbol] {
	return func(yield func(Symbol) bool) {
		for _, group := range groups {
			command := ""
			for word := range strings.FieldsSeq(group.pairs) {
				if command == "" {
					command = word
					continue
				}
				if !yield(Symbol{command, word, group.class}) {
					return
				}
				command = ""
			}
		}
		for command := range strings.FieldsSeq(functions) {
			if !yield(Symbol{command, command[1:], "fn"}) {
				return
			}
		}
	}
}

// groups pair each command with its character. They are text and not a map, which would lengthen every cell's link.
var groups = [...]struct{ class, pairs string }{
	{"ord", `\alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ \vartheta ϑ
		\iota ι \kappa κ \varkappa ϰ \lambda λ \mu μ \nu ν \xi ξ \omicron ο \pi π \varpi ϖ \rho ρ \varrho ϱ
		\sigma σ \varsigma ς \tau τ \upsilon υ \phi ϕ \varphi φ \chi χ \psi ψ \omega ω
		\Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Sigma Σ \Upsilon Υ \Phi Φ \Psi Ψ \Omega Ω
		\varGamma 𝛤 \varDelta 𝛥 \varTheta 𝛩 \varLambda 𝛬 \varPi 𝛱 \varSigma 𝛴 \varPhi 𝛷 \varPsi 𝛹 \varOmega 𝛺
		\infty ∞ \partial ∂ \nabla ∇ \ell ℓ \hbar ℏ \imath ı \jmath ȷ \aleph ℵ \wp ℘ \Re ℜ \Im ℑ
		\emptyset ∅ \varnothing ∅ \forall ∀ \exists ∃ \nexists ∄ \neg ¬ \lnot ¬ \top ⊤ \bot ⊥ \angle ∠
		\prime ′ \degree ° \triangle △ \square □ \Box □ \blacksquare ■ \checkmark ✓ \complement ∁ \surd √
		\clubsuit ♣ \diamondsuit ♢ \heartsuit ♡ \spadesuit ♠ \flat ♭ \natural ♮ \sharp ♯ \S § \P ¶ \dag †
		\dots … \ldots … \dotsc … \dotso … \cdots ⋯ \dotsb ⋯ \dotsm ⋯ \dotsi ⋯ \vdots ⋮ \ddots ⋱
		\vert | \| ‖ \Vert ‖ \backslash \ \% % \$ $ \# # \& & \_ _ \pounds £ / / . . @ @ " "`},
	{"op", `\sum ∑ \prod ∏ \coprod ∐ \bigcup ⋃ \bigcap ⋂ \bigvee ⋁ \bigwedge ⋀ \bigoplus ⨁ \bigotimes ⨂
		\bigodot ⨀ \biguplus ⨄ \bigsqcup ⨆ \int ∫ \iint ∬ \iiint ∭ \oint ∮`},
	{"bin", `+ + - − * ∗ \pm ± \mp ∓ \times × \div ÷ \cdot ⋅ \ast ∗ \star ⋆ \circ ∘ \bullet ∙ \cap ∩ \cup ∪
		\uplus ⊎ \sqcap ⊓ \sqcup ⊔ \vee ∨ \lor ∨ \wedge ∧ \land ∧ \setminus ∖ \smallsetminus ∖ \oplus ⊕ \ominus ⊖
		\otimes ⊗ \oslash ⊘ \odot ⊙ \dagger † \ddagger ‡ \diamond ⋄ \wr ≀ \amalg ⨿ \intercal ⊺
		\triangleleft ◃ \triangleright ▹ \bigtriangledown ▽ \ltimes ⋉ \rtimes ⋊ \boxplus ⊞ \boxtimes ⊠`},
	{"rel", `= = < < > > : : \lt < \gt > \le ≤ \leq ≤ \ge ≥ \geq ≥ \leqslant ⩽ \geqslant ⩾ \ne ≠ \neq ≠
		\ll ≪ \gg ≫ \lll ⋘ \ggg ⋙ \approx ≈ \sim ∼ \simeq ≃ \cong ≅ \equiv ≡ \asymp ≍ \propto ∝ \doteq ≐
		\triangleq ≜ \coloneqq ≔ \eqqcolon ≕ \lesssim ≲ \gtrsim ≳ \lessgtr ≶ \gtrless ≷ \nless ≮ \ngtr ≯
		\nleq ≰ \ngeq ≱ \nsim ≁ \prec ≺ \succ ≻ \preceq ⪯ \succeq ⪰ \in ∈ \notin ∉ \ni ∋ \subset ⊂ \supset ⊃
		\subseteq ⊆ \supseteq ⊇ \subsetneq ⊊ \supsetneq ⊋ \nsubseteq ⊈ \sqsubseteq ⊑ \sqsupseteq ⊒
		\mid ∣ \nmid ∤ \parallel ∥ \nparallel ∦ \perp ⟂ \vdash ⊢ \dashv ⊣ \models ⊨ \bowtie ⋈
		\therefore ∴ \because ∵ \to → \rightarrow → \gets ← \leftarrow ← \leftrightarrow ↔ \Rightarrow ⇒
		\Leftarrow ⇐ \Leftrightarrow ⇔ \longrightarrow ⟶ \longleftarrow ⟵ \longleftrightarrow ⟷
		\Longrightarrow ⟹ \Longleftarrow ⟸ \Longleftrightarrow ⟺ \mapsto ↦ \longmapsto ⟼ \uparrow ↑ \downarrow ↓
		\updownarrow ↕ \Uparrow ⇑ \Downarrow ⇓ \nearrow ↗ \searrow ↘ \swarrow ↙ \nwarrow ↖ \hookrightarrow ↪
		\hookleftarrow ↩ \rightleftharpoons ⇌ \rightleftarrows ⇄ \leftrightarrows ⇆ \rightharpoonup ⇀
		\leadsto ⇝ \rightsquigarrow ⇝ \nrightarrow ↛ \twoheadrightarrow ↠`},
	{"open", `( ( [ [ \lbrack [ \{ { \lbrace { \langle ⟨ \lfloor ⌊ \lceil ⌈ \llbracket ⟦ \lvert | \lVert ‖`},
	{"close", `) ) ] ] \rbrack ] \} } \rbrace } \rangle ⟩ \rfloor ⌋ \rceil ⌉ \rrbracket ⟧ \rvert | \rVert ‖ ! ! ? ?`},
	{"punct", `, , ; ; \colon :`},

	// Mostly the AMS's.
	{"ord", `\backprime ‵ \beth ℶ \gimel ℷ \daleth ℸ \eth ð \hslash ℏ \mho ℧ \Diamond ◊ \lozenge ◊ \blacktriangle ▲ \blacktriangledown ▼
		\maltese ✠ \measuredangle ∡ \sphericalangle ∢ \yen ¥ \circledR ® \Bbbk 𝕜 \varUpsilon 𝛶 \varXi 𝛯`},
	{"op", `\iiiint ⨌`},
	{"bin", `\barwedge ⊼ \veebar ⊻ \bigcirc ◯ \boxdot ⊡ \boxminus ⊟ \Cap ⋒ \Cup ⋓ \doublecap ⋒ \doublecup ⋓ \circledast ⊛ \circledcirc ⊚
		\circleddash ⊝ \curlyvee ⋎ \curlywedge ⋏ \divideontimes ⋇ \dotplus ∔ \gtrdot ⋗ \lessdot ⋖ \leftthreetimes ⋋ \rightthreetimes ⋌`},
	{"rel", `\approxeq ≊ \backsim ∽ \backsimeq ⋍ \between ≬ \blacktriangleleft ◀ \blacktriangleright ▶ \Bumpeq ≎ \bumpeq ≏ \circeq ≗
		\curlyeqprec ⋞ \curlyeqsucc ⋟ \dblcolon ∷ \Doteq ≑ \doteqdot ≑ \eqcirc ≖ \eqsim ≂ \eqslantgtr ⪖ \eqslantless ⪕ \fallingdotseq ≒
		\risingdotseq ≓ \frown ⌢ \smile ⌣ \smallfrown ⌢ \smallsmile ⌣ \geqq ≧ \leqq ≦ \gggtr ⋙ \llless ⋘ \gnapprox ⪊ \gneq ⪈ \gneqq ≩ \gnsim ⋧
		\lnapprox ⪉ \lneq ⪇ \lneqq ≨ \lnsim ⋦ \gvertneqq ≩ \lvertneqq ≨ \gtrapprox ⪆ \lessapprox ⪅ \gtreqless ⋛ \gtreqqless ⪌ \lesseqgtr ⋚
		\lesseqqgtr ⪋ \Join ⋈ \multimap ⊸ \ncong ≇ \ngeqslant ≱ \nleqslant ≰ \ngeqq ≱ \nleqq ≰ \nprec ⊀ \npreceq ⋠ \nsucc ⊁ \nsucceq ⋡
		\shortmid ∣ \shortparallel ∥ \nshortmid ∤ \nshortparallel ∦ \nsupseteq ⊉ \nsubseteqq ⊈ \nsupseteqq ⊉ \owns ∋
		\vartriangleleft ⊲ \vartriangleright ⊳ \trianglelefteq ⊴ \trianglerighteq ⊵ \ntriangleleft ⋪ \ntrianglelefteq ⋬ \ntriangleright ⋫
		\ntrianglerighteq ⋭ \vDash ⊨ \Vdash ⊩ \Vvdash ⊪ \nVDash ⊯ \nVdash ⊮ \nvDash ⊭ \nvdash ⊬ \preccurlyeq ≼ \succcurlyeq ≽ \precsim ≾
		\succsim ≿ \precnsim ⋨ \succnsim ⋩ \sqsubset ⊏ \sqsupset ⊐ \Subset ⋐ \Supset ⋑ \varsubsetneq ⊊ \varsupsetneq ⊋ \thickapprox ≈
		\thicksim ∼ \varpropto ∝ \circlearrowleft ↺ \circlearrowright ↻ \curvearrowleft ↶ \curvearrowright ↷ \downdownarrows ⇊ \upuparrows ⇈
		\downharpoonleft ⇃ \downharpoonright ⇂ \upharpoonleft ↿ \upharpoonright ↾ \restriction ↾ \leftarrowtail ↢ \rightarrowtail ↣
		\leftharpoondown ↽ \leftharpoonup ↼ \rightharpoondown ⇁ \leftleftarrows ⇇ \rightrightarrows ⇉ \leftrightharpoons ⇋
		\leftrightsquigarrow ↭ \Lleftarrow ⇚ \Rrightarrow ⇛ \looparrowleft ↫ \looparrowright ↬ \Lsh ↰ \Rsh ↱ \nleftarrow ↚ \nLeftarrow ⇍
		\nRightarrow ⇏ \nLeftrightarrow ⇎ \nleftrightarrow ↮ \twoheadleftarrow ↞ \Updownarrow ⇕`},
	{"open", `\lgroup ⟮ \ulcorner ⌜ \llcorner ⌞`},
	{"close", `\rgroup ⟯ \urcorner ⌝ \lrcorner ⌟`},
}

const functions = `\arccos \arcsin \arctan \arg \cos \cosh \cot \coth \csc \deg \det \dim \exp \gcd \hom \inf \ker
	\lg \lim \ln \log \max \min \Pr \sec \sin \sinh \sup \tan \tanh`
