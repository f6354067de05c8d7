package explore

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/brief"
	"github.com/tandem-notebook/tandem/pkg/internal/host"
	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// mostValues is far more than a slider has pixels.
const mostValues = 10_000

type parameter struct {
	name   string
	values reflect.Value // a slice
}

func newParameter[T any](name string, values []T) parameter {
	return parameter{name, reflect.ValueOf(slices.Clone(values))}
}

func controlsOf(parameters []parameter, start []any) ([]host.Control, error) {
	if start != nil && len(start) != len(parameters) {
		return nil, fmt.Errorf("give Start one value for each parameter: it has %d, for %d", len(start), len(parameters))
	}
	controls := make([]host.Control, len(parameters))
	for i, p := range parameters {
		c, err := p.control()
		if err != nil {
			return nil, err
		}
		if start != nil {
			if c.Start = p.index(start[i]); c.Start < 0 {
				return nil, fmt.Errorf("%s cannot start at %v; give one of its values: %s", c.Name, start[i], some(c.Values))
			}
		}
		controls[i] = c
	}
	return controls, nil
}

func (p parameter) control() (host.Control, error) {
	c := host.Control{Name: label.Plain(p.name)}
	for _, span := range label.Spans(p.name) {
		c.Label = append(c.Label, host.Span(span))
	}
	count := p.values.Len()
	if count == 0 || count > mostValues {
		return c, fmt.Errorf("%s has %d values; give it 1 to %d", c.Name, count, mostValues)
	}
	c.Menu = count == 1 // a slider needs two ends
	for i := range count {
		v := p.at(i)
		if _, named := reflect.TypeAssert[fmt.Stringer](p.values.Index(i)); !named && (v.Kind() == reflect.Func || v.Kind() == reflect.Chan) {
			return c, fmt.Errorf("the values of %s have no text for a menu; give names, and look them up in a map", c.Name)
		}
	}
	c.Values = p.texts()
	for i, text := range c.Values {
		// A time.Duration is a number to the reader, and a time.Month is not.
		_, isNumber := number(p.at(i))
		c.Menu = c.Menu || !isNumber || strings.IndexAny(text, "+-0123456789") != 0
	}
	return c, nil
}

// at is the ith value, out of any interface that holds it.
func (p parameter) at(i int) reflect.Value { return reflect.ValueOf(p.values.Index(i).Interface()) }

// texts rounds numbers to six digits, unless they need more to be told apart.
func (p parameter) texts() []string {
	const fewest, exact = 6, -1
	whole := p.rounded(exact)
	for digits := fewest; digits < 17; digits++ {
		if texts := p.rounded(digits); distinct(texts) == distinct(whole) {
			return texts
		}
	}
	return whole
}

func (p parameter) rounded(digits int) []string {
	texts := make([]string, p.values.Len())
	for i := range texts {
		value := p.values.Index(i).Interface()
		if _, named := value.(fmt.Stringer); named || !p.at(i).CanFloat() {
			texts[i] = label.Plain(brief.Text(value))
		} else if v := p.at(i); v.Float() == math.Trunc(v.Float()) && math.Abs(v.Float()) < 1e9 {
			texts[i] = strconv.FormatFloat(v.Float(), 'f', -1, 64)
		} else {
			texts[i] = strconv.FormatFloat(v.Float(), 'g', digits, v.Type().Bits())
		}
	}
	return texts
}

func distinct(texts []string) int { return len(slices.Compact(slices.Sorted(slices.Values(texts)))) }

func number(v reflect.Value) (_ float64, ok bool) {
	switch {
	case v.CanInt():
		return float64(v.Int()), true
	case v.CanUint():
		return float64(v.Uint()), true
	case v.CanFloat():
		return v.Float(), true
	}
	return 0, false
}

// index finds a value, or gives -1. An untyped constant has lost the values' type by now, so
// failing that it takes the same text, or the nearest number that differs only by rounding.
func (p parameter) index(value any) int {
	wanted := reflect.ValueOf(value)
	target, isNumber := number(wanted)
	found, nearest := -1, math.Inf(1)
	for i := range p.values.Len() {
		v := p.at(i)
		if reflect.DeepEqual(p.values.Index(i).Interface(), value) || v.Kind() == reflect.String && wanted.Kind() == reflect.String && v.String() == wanted.String() {
			return i
		}
		rounding := 1e-12
		if v.Kind() == reflect.Float32 {
			rounding = 1e-7
		}
		if x, ok := number(v); ok && isNumber && math.Abs(x-target) < nearest && math.Abs(x-target) <= rounding*max(math.Abs(target), p.stepAcrossZero(i)) {
			found, nearest = i, math.Abs(x-target)
		}
	}
	return found
}

// stepAcrossZero is the scale of the rounding in a value whose neighbours lie either side of 0, and else 0.
// A sum of steps seldom comes to 0 exactly.
func (p parameter) stepAcrossZero(i int) float64 {
	if i == 0 || i == p.values.Len()-1 {
		return 0
	}
	before, _ := number(p.at(i - 1))
	after, _ := number(p.at(i + 1))
	if before*after >= 0 || math.IsInf(before*after, 0) {
		return 0
	}
	return min(math.Abs(before), math.Abs(after))
}

func some(texts []string) string {
	if n := len(texts); n > 8 {
		texts = append(slices.Clone(texts[:3]), "…", texts[n-1])
	}
	return strings.Join(texts, ", ")
}
