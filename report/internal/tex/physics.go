package tex

import (
	"cmp"
	"strconv"
	"strings"
)

// physicsForms has, for some names, a form for each number of arguments in braces from none up. An empty one is not allowed.
var physicsForms = map[string][]string{
	`\abs \absolutevalue`: {"", `\left|#1\right|`},
	`\norm`:               {"", `\left\|#1\right\|`},
	`\pqty`:               {"", `\left(#1\right)`},
	`\bqty`:               {"", `\left[#1\right]`},
	`\Bqty`:               {"", `\left\{#1\right\}`},
	`\vqty`:               {"", `\left|#1\right|`},
	`\eval \evaluated`:    {"", `\left.#1\vphantom{\int}\right|`},
	`\order`:              {"", `\mathcal{O}\left(#1\right)`},
	`\comm \commutator`:   {"", "", `\left[#1,#2\right]`},
	`\acomm \anticommutator \pb \poissonbracket`: {"", "", `\left\{#1,#2\right\}`},
	`\vb \vectorbold`:                 {"", `\mathbf{#1}`},
	`\vb* \vectorbold*`:               {"", `\boldsymbol{#1}`},
	`\va \vectorarrow`:                {"", `\vec{\mathbf{#1}}`},
	`\va* \vectorarrow*`:              {"", `\vec{\boldsymbol{#1}}`},
	`\vu \vectorunit`:                 {"", `\hat{\mathbf{#1}}`},
	`\vu* \vectorunit*`:               {"", `\hat{\boldsymbol{#1}}`},
	`\vdot \dotproduct`:               {`\boldsymbol{\cdot}`},
	`\cross \crossproduct`:            {`\boldsymbol{\times}`},
	`\grad \gradient`:                 {`\boldsymbol{\nabla}`},
	`\divergence`:                     {`\boldsymbol{\nabla}\cdot `},
	`\curl`:                           {`\boldsymbol{\nabla}\times `},
	`\laplacian`:                      {`\nabla^2 `},
	`\tr \trace`:                      {`\operatorname{tr}`},
	`\Tr \Trace`:                      {`\operatorname{Tr}`},
	`\rank`:                           {`\operatorname{rank}`},
	`\erf`:                            {`\operatorname{erf}`},
	`\Res`:                            {`\operatorname{Res}`},
	`\sech`:                           {`\operatorname{sech}`},
	`\csch`:                           {`\operatorname{csch}`},
	`\qq \qqtext`:                     {"", `\quad\text{#1}\quad `},
	`\qq* \qqtext*`:                   {"", `\text{#1}\quad `},
	`\qc \qcomma`:                     {`,\quad `},
	`\flatfrac`:                       {"", "", `\left.#1\middle/#2\right.`},
	`\ip \innerproduct`:               {"", `\left\langle #1\middle|#1\right\rangle `, `\left\langle #1\middle|#2\right\rangle `},
	`\ketbra \dyad \op \outerproduct`: {"", `\left|#1\right\rangle\!\left\langle #1\right|`, `\left|#1\right\rangle\!\left\langle #2\right|`},
	`\expval \ev \expectationvalue`:   {"", `\left\langle #1\right\rangle `, `\left\langle #2\middle|#1\middle|#2\right\rangle `},
	`\mel \matrixel \matrixelement`:   {"", "", "", `\left\langle #1\middle|#2\middle|#3\right\rangle `},
	`\pmqty`:                          {"", `\begin{pmatrix}#1\end{pmatrix}`},
	`\bmqty`:                          {"", `\begin{bmatrix}#1\end{bmatrix}`},
	`\vmqty \mdet`:                    {"", `\begin{vmatrix}#1\end{vmatrix}`},
}

func init() {
	forms := map[string][]string{}
	for names, list := range physicsForms {
		for name := range strings.FieldsSeq(names) {
			forms[name] = list
		}
	}
	for word := range strings.FieldsSeq("if then else otherwise unless given using assume since let for all even odd integer and or as in") {
		forms[`\q`+word] = []string{`\quad\text{` + word + `}\quad `}
	}
	for name, list := range forms {
		packageCommands[name] = func(p *parser, t token) (string, bool) {
			if len(list) > 1 && p.accept("*") && forms[name+"*"] != nil { // any other star only keeps the delimiters small
				return p.form(t, forms[name+"*"])
			}
			return p.form(t, list)
		}
	}
	for names, read := range map[string]func(*parser, token) (string, bool){
		`\dd \differential`: (*parser).differential, `\quantity`: (*parser).quantity, `\mqty \matrixquantity`: (*parser).matrixQuantity,
		`\dv \derivative`: derivative(`\mathrm{d}`), `\pdv \pderivative \partialderivative`: derivative(`\partial `), `\fdv \functionalderivative`: derivative(`\delta `),
		`\div`: func(p *parser, _ token) (string, bool) { return forms[`\divergence`][0], p.hasPhysics() },
		`\braket`: func(p *parser, t token) (string, bool) { // the package braket has it too, with one argument
			p.accept("*")
			first, ok := p.braced(t)
			if !ok || strings.Contains(first, "|") || strings.Contains(first, `\mid`) || strings.Contains(first, `\vert`) {
				return "", false
			}
			second, given := p.braced(t)
			return `\left\langle ` + first + `\middle|` + cmp.Or(second, first) + `\right\rangle `, given || p.hasPhysics()
		},
	} {
		for name := range strings.FieldsSeq(names) {
			packageCommands[name] = read
		}
	}
}

func (p *parser) hasPhysics() bool {
	_, loaded := p.macros[physicsLoaded]
	return loaded
}

// form reads as many arguments as there are forms for. Without braces, a name such as \va may be the author's own, for a vector a.
func (p *parser) form(t token, forms []string) (string, bool) {
	var pairs []string
	for n := 1; n < len(forms); n++ {
		argument, given := p.braced(t)
		if !given && p.hasPhysics() && forms[n-1] == "" {
			argument, given = typed(p.rawArgument(t)), true
		}
		if !given {
			break
		}
		pairs = append(pairs, "#"+strconv.Itoa(n), argument)
	}
	form := forms[len(pairs)/2]
	return strings.NewReplacer(pairs...).Replace(form), form != ""
}

func (p *parser) power() string {
	if order, given := p.bracketed(); given {
		return "^{" + order + "}"
	}
	return ""
}

func (p *parser) differential(t token) (string, bool) {
	d := `\mathrm{d}` + p.power()
	if of, given := p.braced(t); given {
		return `\,` + d + of, true
	}
	return "{" + d + "}", true
}

func derivative(d string) func(*parser, token) (string, bool) {
	return func(p *parser, t token) (string, bool) {
		flat, order := p.accept("*"), p.power()
		of, ok := p.braced(t)
		by, given := p.braced(t)
		if !given {
			of, by = "", of
		}
		below := d + by
		if order != "" {
			below = d + "{" + by + "}" + order
		}
		if given && t.text[1] == 'p' {
			if second, mixed := p.braced(t); mixed {
				ok, order, below = order == "", "^2", below+`\,`+d+second
			}
		}
		if flat {
			return `\left.` + d + order + " " + of + `\middle/` + below + `\right.`, ok
		}
		return `\frac{` + d + order + " " + of + "}{" + below + "}", ok
	}
}

func (p *parser) quantity(t token) (string, bool) {
	if inside, given := p.braced(t); given {
		return `\left\{` + inside + `\right\}`, true
	}
	return p.enclosed()
}

func (p *parser) matrixQuantity(t token) (string, bool) {
	if inside, given := p.braced(t); given {
		return `\begin{matrix}` + inside + `\end{matrix}`, true
	}
	whole, ok := p.enclosed()
	if !ok {
		return "", false
	}
	start, end := len(`\left(`), len(whole)-len(`\right)`)
	return whole[:start] + `\begin{matrix}` + whole[start:end] + `\end{matrix}` + whole[end:], true
}
