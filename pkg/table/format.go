package table

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

const usualDecimals = 4

// decimalsOf counts the decimals that v needs to read back.
func decimalsOf(v float64) int {
	_, digits, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
	return len(digits)
}

// extreme numbers show with a power of ten, unless decimals were asked for.
func extreme(v float64) bool {
	size := math.Abs(v)
	return size >= 1e9 || size < 1e-3 && decimalsOf(v) > usualDecimals
}

// decimalsNeeded is what the cell would like its column to show.
func (c cell) decimalsNeeded() int {
	if c.kind != decimal && c.kind != estimated || extreme(c.value) || math.IsNaN(c.value) {
		return 0
	}
	most := usualDecimals
	if size := math.Abs(c.value); size >= 1000 {
		most = max(0, 5-int(math.Log10(size)))
	}
	if meant, ok := c.meaningfulDecimals(); ok {
		return min(most, meant)
	}
	if _, written, ok := strings.Cut(c.text, "."); ok && allDigits(written) { // as in the file that was read
		return min(most, len(written))
	}
	return min(most, decimalsOf(c.value))
}

// meaningfulDecimals shows two digits of an estimate's half-width.
func (c cell) meaningfulDecimals() (int, bool) {
	half := c.halfWidth()
	if c.lopsided() && math.IsInf(c.high, 1) {
		half = c.value - c.low
	}
	if !(half > 1e-9*math.Abs(c.value)) || math.IsInf(half, 0) {
		return 0, false
	}
	return min(max(0, 1-int(math.Floor(math.Log10(half)))), 12), true
}

// rounded shows a cell that stands alone, as a parameter does in a heading.
func (c cell) rounded() string {
	if c.kind == decimal {
		value, _ := strconv.ParseFloat(strconv.FormatFloat(c.value, 'g', 6, 64), 64)
		return shortest(value)
	}
	return c.String()
}

// format shows a cell. fixed forbids a power of ten.
func (c cell) format(decimals int, fixed bool) string {
	if meant, ok := c.meaningfulDecimals(); ok && !fixed && (meant > decimals+1 || meant < decimals-1) {
		decimals = meant
	}
	number := func(v float64) string {
		switch {
		case math.IsInf(v, 0):
			return strings.Replace(shortest(v), "Inf", "∞", 1)
		case !fixed && v != 0 && extreme(c.value) && (extreme(v) || !math.IsInf(c.value, 0)):
			return scientific(v)
		}
		text := strconv.FormatFloat(v, 'f', decimals, 64)
		if strings.Trim(text, "-0.") == "" {
			return strings.TrimPrefix(text, "-")
		}
		return text
	}
	switch c.kind {
	case decimal:
		return number(c.value)
	case estimated:
		if c.lopsided() {
			return number(c.value) + " (" + number(c.low) + " to " + number(c.high) + ")"
		}
		return number(c.value) + " ± " + number(c.halfWidth())
	}
	return c.String()
}

func scientific(v float64) string {
	mantissa, exponent, ok := strings.Cut(strconv.FormatFloat(v, 'e', 2, 64), "e")
	if !ok {
		return mantissa
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// shownColumn is a column as it is printed. Each number is cut at its decimal
// point, so that the points can be lined up.
type shownColumn struct {
	numeric      bool
	heads, tails []string
	tailWidth    int
	longestTail  string
	ragged       bool // the tails differ in length
}

// A long table shows only its ends.
const (
	mostRows = 500
	endRows  = 20
)

// shownRows lists the rows to print, and how many are left out after the first endRows.
func (t *Table) shownRows() (rows []int, omitted int) {
	if t.Len() <= mostRows {
		return Range(0, t.Len()-1), 0
	}
	return append(Range(0, endRows-1), Range(t.Len()-endRows, t.Len()-1)...), t.Len() - 2*endRows
}

func (t *Table) show(rows []int) []shownColumn {
	needed := make([]int, len(t.columns))
	spanNeeds := 0
	for i, col := range t.columns {
		for _, row := range rows {
			needed[i] = max(needed[i], col.cells[row].decimalsNeeded())
		}
		if i > 0 && t.span != "" {
			spanNeeds = max(spanNeeds, needed[i])
		}
	}
	shown := make([]shownColumn, len(t.columns))
	for i, col := range t.columns {
		decimals := col.decimals
		if decimals == automatic {
			decimals = needed[i]
			if i > 0 {
				decimals = max(decimals, spanNeeds)
			}
		}
		shown[i] = col.show(rows, decimals)
	}
	return shown
}

func (col column) show(rows []int, decimals int) shownColumn {
	var s shownColumn
	for _, row := range rows {
		c := col.cells[row]
		text := c.format(decimals, col.decimals != automatic)
		point := len(text)
		if !c.isText() && c.kind != gap {
			if i := strings.IndexAny(text, ". "); i >= 0 {
				point = i
			}
			width := utf8.RuneCountInString(text[point:])
			s.ragged = s.ragged || s.numeric && width != s.tailWidth
			if s.numeric = true; width > s.tailWidth {
				s.tailWidth, s.longestTail = width, text[point:]
			}
		}
		s.heads, s.tails = append(s.heads, text[:point]), append(s.tails, text[point:])
	}
	return s
}
