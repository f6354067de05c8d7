package claim

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/confidence"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// value is a computed number, with its interval if it is an estimate.
type value struct {
	mean, low, high float64
	exact           string // an integer or a fraction, as text
}

func valueOf(v any) (value, error) {
	values, err := valuesOf(table.New("value").Add(v), "value")
	if err != nil {
		return value{}, fmt.Errorf("a %T is not a number, a fraction or an estimate", v)
	}
	if !finite(values[0].mean) {
		return value{}, fmt.Errorf("a value is %v", values[0].mean)
	}
	return values[0], nil
}

func valuesOf(t *table.Table, column string) ([]value, error) {
	means, err := t.Floats(column)
	if err != nil {
		return nil, err
	}
	lows, highs, _ := t.Intervals(column)
	texts, _ := t.Strings(column)
	values := make([]value, len(means))
	for i := range values {
		values[i] = value{mean: means[i], low: lows[i], high: highs[i]}
		if !strings.ContainsAny(texts[i], ".e±(NI") && (len(texts[i]) <= 24 || !strings.Contains(texts[i], "/")) {
			values[i].exact = texts[i]
		}
	}
	return values, nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// within forgives a few roundings, so that 0.125 may be printed as 0.12 or 0.13. NaN is near nothing.
func within(got, want, allowed float64) bool {
	return math.Abs(got-want) <= allowed+4e-16*math.Abs(want)
}

func (v value) isInteger() bool { return v.exact != "" && !strings.Contains(v.exact, "/") }

func (v value) reaches(want, allowed float64) bool {
	return within(min(max(want, v.low), v.high), want, allowed)
}

// spell formats as strconv.FormatFloat does.
func (v value) spell(format byte, precision int) string {
	if v.exact != "" && format == 'g' {
		return v.exact
	}
	text := strconv.FormatFloat(v.mean, format, precision, 64)
	if confidence.Lopsided(v.mean, v.low, v.high) {
		return text + " (" + strconv.FormatFloat(v.low, format, precision, 64) + " to " + strconv.FormatFloat(v.high, format, precision, 64) + ")"
	}
	if v.high > v.low {
		if format == 'g' {
			precision = 2
		}
		text += " ± " + strconv.FormatFloat((v.high-v.low)/2, format, precision, 64)
	}
	return text
}

// printed is a number as a source prints it.
type printed struct {
	text     string
	value    float64
	unit     float64 // of the last digit; 0 for a fraction
	decimals int
	power    bool // written with an exponent
	percent  bool
}

func parsePrinted(text string) (printed, error) {
	p := printed{text: strings.TrimSpace(text)}
	bad := fmt.Errorf("%q is not a number as in 2.6210, 1.5e-3, 58.6%% or 325/124", text)
	digits := strings.ToLower(strings.ReplaceAll(p.text, "−", "-"))
	digits, p.percent = strings.CutSuffix(digits, "%")
	digits = strings.TrimSpace(digits)
	if strings.Trim(digits, "0123456789+-./e") != "" || strings.ContainsAny(digits, "_x") {
		return p, bad
	}
	numerator, denominator, isFraction := strings.Cut(digits, "/")
	var err error
	if p.value, err = strconv.ParseFloat(numerator, 64); err != nil {
		return p, bad
	}
	if isFraction {
		divisor, err := strconv.ParseFloat(denominator, 64)
		if p.value /= divisor; err != nil || !finite(p.value) || p.percent {
			return p, bad
		}
		return p, nil
	}
	mantissa, exponent, hasPower := strings.Cut(digits, "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	p.decimals, p.power, p.unit = len(decimals), hasPower, math.Pow10(power-len(decimals))
	if !finite(p.unit) {
		return p, bad
	}
	if p.percent {
		p.value, p.unit = p.value/100, p.unit/100
	}
	return p, nil
}

// judge reports whether the claim holds: that the printed value is right or, for an erratum, wrong.
func (p printed) judge(got value, erratum bool, tolerances []Tolerance) bool {
	if len(tolerances) == 0 && p.unit == 1 && got.isInteger() && math.Abs(p.value) >= 1e15 { // more digits than a float64 has
		return (got.exact == strings.NewReplacer("−", "-", "+", "").Replace(p.text)) != erratum
	}
	allowed := p.unit / 2 * (1 + 1e-9)
	if p.unit == 0 { // a fraction, which a computation meets but for rounding
		allowed = 1e-12 * math.Abs(p.value)
	}
	for _, t := range tolerances {
		allowed = max(allowed, t.around(p.value))
	}
	if erratum {
		return finite(got.mean) && finite(got.high-got.low) && !got.reaches(p.value, allowed)
	}
	return within(got.mean, p.value, allowed)
}

func (p printed) precision(tolerances []Tolerance) string {
	switch {
	case len(tolerances) > 0:
		return "within " + strings.Join(table.Map(tolerances, Tolerance.String), " or ")
	case p.unit == 0:
		return "exactly"
	}
	return "to the printed digits"
}

// spell writes a computed value in the manner of the printed one, with extra digits.
func (p printed) spell(got value, extra int) string {
	switch {
	case p.unit == 0, p.unit == 1 && got.isInteger():
		return got.spell('g', 12)
	case p.percent:
		return value{mean: 100 * got.mean, low: 100 * got.low, high: 100 * got.high}.spell('f', p.decimals+extra) + "%"
	case p.power:
		return got.spell('e', p.decimals+extra)
	}
	return got.spell('f', p.decimals+extra)
}
