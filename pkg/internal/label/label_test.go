package label

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestPlain(t *testing.T) {
	for text, want := range map[string]string{
		`$\lambda_1$`:                            "λ_1",
		`$n=m$, $-x-1$`:                          "n = m, −x − 1",
		`$e^{-t}$`:                               "e^(−t)",
		`$\frac{mn}{m+n-1}$`:                     "mn/(m + n − 1)",
		`$2-\sqrt{2}$`:                           "2 − √2",
		`$W_\text{in queue}$`:                    "W_(in queue)",
		`costs $5 or $6`:                         "costs $5 or $6",
		`$ x$ and $y $`:                          "$ x$ and $y $",
		`\$x\$`:                                  "$x$",
		`$\binom nk$ stays`:                      `$\binom nk$ stays`,
		`$x \in \mathbb{R}$`:                     "x ∈ ℝ",
		`$n \log_2 n$, $\max(a,b)$`:              "n log_2 n, max(a, b)",
		`$\bar{W}_q$, $\hat\lambda$`:             "W\u0304_q, λ\u0302",
		`$\phi \cdot \epsilon^*$, $P(a \mid b)$`: "φ · ε^*, P(a|b)",
		Quote(`cost ($), gain ($) \$ `):          `cost ($), gain ($) \$ `,
	} {
		if got := Plain(text); got != want {
			t.Errorf("Plain(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestHTML(t *testing.T) {
	want := `&lt;b&gt; <span class="math">$a&lt;b$</span> <span>$</span>5`
	if got := HTML(`<b> $a<b$ $5`); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRuns(t *testing.T) {
	got, err := Runs(`Wait $W_q^2/\Sigma$`)
	want := []Run{{Text: "Wait "}, {Text: "W", Italic: true}, {Text: "q", Italic: true, Level: Sub}, {Text: "2", Level: Super}, {Text: "/Σ"}}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for text, want := range map[string]string{
		`$\lamda$`: `\lamda is not known`, `$x^$`: "ends too soon", `${x$`: "ends too soon", `$x}$`: "has no {",
		`$\overline{ab}$`: "one symbol", `$\sqrt[3]{x}$`: "no index",
		"$" + strings.Repeat("{", 5000) + "$": "longer than",
	} {
		if _, err := Runs(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s gives %v, want %q", text, err, want)
		}
	}
}

func FuzzLabel(f *testing.F) {
	for _, seed := range []string{`$\frac{a_1}{\sqrt b}$ \$`, `$\text{a $b}^$`, `$\é$`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got := Plain(Quote(text)); got != text {
			t.Errorf("%q reads %q when quoted", text, got)
		}
		if utf8.ValidString(text) && !utf8.ValidString(Plain(text)) {
			t.Errorf("%q is cut within a character", text)
		}
		bare := strings.NewReplacer(`<span class="math">`, "", "<span>", "", "</span>", "").Replace(HTML(text))
		if strings.ContainsAny(bare, `<>"`) {
			t.Errorf("%q gives the markup %q", text, bare)
		}
	})
}
