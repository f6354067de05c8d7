package tex

import (
	"math"
	"testing"
)

// The widths are TeX's own, from \settowidth in display style at 10 points.
func TestWidthIsWithinAFifth(t *testing.T) {
	for formula, want := range map[string]float64{
		`B = m \left[ 1 - \left( 1 - \frac{1}{m} \right)^n \right]`:    10.8,
		`\frac{4m^6 - 18m^5 + 50m^4}{m^2 - m + 1}`:                     9.2,
		`\sum_{k=0}^{\infty} k \rho^k = \text{the mean}`:               8.6,
		`\begin{pmatrix} 0.25 & 0.5 & 0.25 \\ 1 & 0 & 0 \end{pmatrix}`: 8.3,
	} {
		converted, _ := new(Converter).Convert(formula, true)
		if got := Width(converted.MathML); math.Abs(got/want-1) > 0.2 {
			t.Errorf("%s: got %.1f ems, want %.1f", formula, got, want)
		}
	}
}
