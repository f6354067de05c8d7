package table

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/confidence"
	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// Estimate is a measurement with a confidence interval, such as a simulation
// gives. It shows as "mean ± half-width", or as "mean (low to high)" if it is
// lopsided, and plots with error bars.
type Estimate interface {
	Interval() (mean, low, high float64)
}

// Label is a cell that names its row. Unlike a string, it may hold TeX
// between dollar signs.
type Label string

type kind int

const (
	gap kind = iota
	textual
	labelled
	exact // an integer or a fraction: text shows, and value plots
	decimal
	estimated
)

type cell struct {
	kind      kind
	text      string
	value     float64
	low, high float64 // of an estimate
}

func (c cell) halfWidth() float64 { return (c.high - c.low) / 2 }

func (c cell) lopsided() bool {
	return c.kind == estimated && confidence.Lopsided(c.value, c.low, c.high)
}

// fraction is the part of *big.Rat that a table needs.
type fraction interface {
	RatString() string
	Float64() (value float64, exact bool)
}

func cellOf(v any) cell {
	rv := reflect.ValueOf(v)
	if !rv.IsValid() || rv.Kind() == reflect.Pointer && rv.IsNil() {
		return cell{kind: gap, value: math.NaN()}
	}
	switch v := v.(type) {
	case Label:
		return cell{kind: labelled, text: string(v)}
	case Estimate:
		mean, low, high := v.Interval()
		return cell{kind: estimated, value: mean, low: low, high: high}
	case fraction:
		value, _ := v.Float64()
		return cell{kind: exact, text: v.RatString(), value: value}
	case interface{ BitLen() int }: // *big.Int
		text := fmt.Sprint(v)
		value, _ := strconv.ParseFloat(text, 64) // infinite when too large
		return cell{kind: exact, text: text, value: value}
	case fmt.Stringer, error:
		return cell{kind: textual, text: fmt.Sprint(v)}
	case float32:
		value, _ := strconv.ParseFloat(fmt.Sprint(v), 64) // 0.1, not 0.10000000149
		return cell{kind: decimal, value: value}
	}
	switch {
	case rv.CanInt():
		return cell{kind: exact, text: fmt.Sprint(v), value: float64(rv.Int())}
	case rv.CanUint():
		return cell{kind: exact, text: fmt.Sprint(v), value: float64(rv.Uint())}
	case rv.CanFloat():
		return cell{kind: decimal, value: rv.Float()}
	}
	return cell{kind: textual, text: fmt.Sprint(v)}
}

func (c cell) isText() bool { return c.kind == textual || c.kind == labelled }

func (c cell) equal(other cell) bool {
	if c.isText() || other.isText() || c.kind == gap {
		return c.String() == other.String()
	}
	return c.value == other.value
}

// String keeps every digit.
func (c cell) String() string {
	switch c.kind {
	case labelled:
		return label.Plain(c.text)
	case decimal:
		if c.text == "" { // else as it was read
			return shortest(c.value)
		}
	case estimated:
		if c.lopsided() {
			return fmt.Sprintf("%s (%.6g to %.6g)", shortest(c.value), c.low, c.high)
		}
		return shortest(c.value) + " ± " + strconv.FormatFloat(c.halfWidth(), 'g', 6, 64)
	}
	return c.text
}

// shortest has the fewest digits that read back as v.
func shortest(v float64) string {
	if size := math.Abs(v); 1e-4 <= size && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strings.TrimPrefix(strconv.FormatFloat(v, 'g', -1, 64), "+")
}
