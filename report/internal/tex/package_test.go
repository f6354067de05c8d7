package tex

import "testing"

// The right sides are what the packages' manuals show.
var packageForms = [][2]string{
	{`\dv{f}{x} \dv[2]{x} \pdv{f}{x}{y}`, `\frac{\mathrm df}{\mathrm dx} \frac{\mathrm d^2}{\mathrm dx^2} \frac{\partial^2 f}{\partial x\,\partial y}`},
	{`\abs{a} \norm{b} \qty(a(b)) \comm{A}{B}`, `\left|a\right| \left\|b\right\| \left(a(b)\right) \left[A,B\right]`},
	{`\braket{a}{b} \braket{a|b} \div`, `\left\langle a\middle|b\right\rangle \mathinner{\langle a|b\rangle} ÷`},
	{`\require{physics} \braket{a} \ev{H}{n}`, `\left\langle a\middle|a\right\rangle \left\langle n\middle|H\middle|n\right\rangle`},
	{`\mqty(a & b)`, `\left(\begin{matrix}a & b\end{matrix}\right)`},
	{`\newcommand{\abs}{z} \abs{a}`, `z{a}`},
	{`\SI{9.81}{\metre\per\second\squared}`, `{9.81\,\mathrm{m\,s^{-2}}}`},
	{`\qty{1.5e-3}{kg.m^2} \num{12345} \ang{30}`, `{1.5\times 10^{-3}\,\mathrm{kg\,m^2}} {12\,345} {30^{\circ}}`},
	{`\si{\per\square\kilo\metre}`, `{\mathrm{km^{-2}}}`},
	{`\ce{2H2O}`, `{2\,\mathrm H{}_2\mathrm O}`},
	{`\ce{Na+ + SO4^2-}`, `{\mathrm{Na}{}^+\mathrm{} + \mathrm{SO}{}_4{}^{2-}}`},
	{`\ce{^{14}_{6}C}`, `{{}^{14}_6\mathrm C}`},
	{`\pu{1.2e3 kJ mol-1}`, `{1.2\times10^3\,\mathrm{kJ}\,\mathrm{mol^{-1}}}`},
}

func TestPackages(t *testing.T) {
	for _, c := range packageForms {
		converter := new(Converter)
		got, faults := converter.Convert(c[0], true)
		want, _ := new(Converter).Convert(c[1], true)
		if shape(got.MathML) != shape(want.MathML) || faults != nil {
			t.Errorf("%s: got %s %v, want %s", c[0], shape(got.MathML), faults, shape(want.MathML))
		}
		respelled := converter.Respell(c[0], func(string, string) bool { return false })
		if again, _ := new(Converter).Convert(respelled, true); shape(again.MathML) != shape(want.MathML) {
			t.Errorf("%s is respelled as %s", c[0], respelled)
		}
	}
	for _, unread := range []string{`\va + x`, `\SI[round-precision=2]{1.234}{m}`, `\qty[a]{1}{m}`, `\si{\per m}`, `\num{1x2}`, `\ce{Fe0.9O}`, `\qty(a`} {
		if _, faults := new(Converter).Convert(unread, true); faults == nil {
			t.Errorf("%s is guessed at", unread)
		}
	}
}

func FuzzPackages(f *testing.F) {
	for _, c := range packageForms {
		f.Add(c[0])
	}
	f.Add(`\ce{A <=>[$x$][{b}] B(aq) v \alpha}`)
	f.Fuzz(func(t *testing.T, formula string) {
		converter := new(Converter)
		if converted, faults := converter.Convert(formula, true); faults != nil && converted.MathML != "" {
			t.Error("there is both a fault and a formula")
		}
		if got := converter.Respell(formula, func(string, string) bool { return true }); got != formula {
			t.Errorf("it became %q, though LaTeX has every command", got)
		}
	})
}
