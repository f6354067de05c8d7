//go:build !tandemcell

package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// extent is what an axis has to show.
type extent struct {
	values   []float64
	snug     bool // end at the data, not at the next tick
	padded   bool // markers or bars stand at the ends
	fromZero bool
	discrete bool // no tick between integers
}

func (d *drawing) extents() (x, y extent) {
	x.snug, x.discrete = true, true
	x.values, y.values = d.reach()
	for _, s := range d.Series {
		x.discrete = x.discrete && integers(s.X)
		x.padded = x.padded || s.Kind == Marked || s.Kind == Points
		y.fromZero = y.fromZero || s.Kind == Bars
	}
	for _, r := range d.Rules {
		x.padded = x.padded || r.Vertical
	}
	return x, y
}

// scale maps data to the share of an axis at which it stands.
type scale struct {
	log       bool
	low, high float64 // logarithms, on a log axis
	ticks     []plot.Tick
}

func (s scale) share(v float64) float64 {
	const farOutside = 1e6 // keeps clipping exact
	if s.log {
		v = math.Log10(max(v, math.SmallestNonzeroFloat64))
	}
	return min(max((v-s.low)/(s.high-s.low), -farOutside), farOutside)
}

// tickSpacing is the least distance between labelled ticks, in points.
const tickSpacing = 24

// newScale picks round ticks for an axis of the given length. room is what a tick's label takes along it.
func newScale(a Axis, e extent, length vg.Length, room func(string) vg.Length) scale {
	length = max(length, tickSpacing)
	if a.Categories != nil {
		return categoryScale(a.Categories, length, room)
	}
	e.values = slices.DeleteFunc(slices.Clone(e.values), func(v float64) bool { return !a.holds(v) })
	if len(e.values) == 0 {
		e.values = []float64{1}
	}
	fixed := a.Min != 0 || a.Max != 0
	ends := bounds{slices.Min(e.values), slices.Max(e.values), fixed && a.holds(a.Min), fixed && a.holds(a.Max)}
	if ends.fixedLow {
		ends.low, ends.high = a.Min, max(ends.high, a.Min)
	}
	if ends.fixedHigh {
		ends.low, ends.high = min(ends.low, a.Max), a.Max
	}
	var s scale
	for most := min(max(int(length/tickSpacing), 3), 10); most >= 1; most-- {
		if a.Log {
			s = logScale(ends, e, most)
		} else {
			s = linearScale(ends, e, most)
		}
		if s.fits(length, room) {
			break
		}
	}
	return s
}

func (s scale) fits(length vg.Length, room func(string) vg.Length) bool {
	end := vg.Length(math.Inf(-1))
	for _, t := range s.ticks {
		if t.IsMinor() {
			continue
		}
		middle, half := vg.Length(s.share(t.Value))*length, room(t.Label)/2
		if middle-half < end {
			return false
		}
		end = middle + half
	}
	return true
}

// bounds are the ends of an axis, of which the user may have fixed either.
type bounds struct {
	low, high           float64
	fixedLow, fixedHigh bool
}

func (b *bounds) widen(low, high float64) {
	if !b.fixedLow {
		b.low = min(b.low, low)
	}
	if !b.fixedHigh {
		b.high = max(b.high, high)
	}
}

// open gives room to data that is constant, or differs only by rounding.
func (b *bounds) open(half float64) {
	if b.high-b.low <= 1e-12*max(math.Abs(b.low), math.Abs(b.high))+1e-300 {
		b.fixedLow, b.fixedHigh = b.fixedLow && !b.fixedHigh, b.fixedHigh && !b.fixedLow
		b.widen(b.low-half, b.high+half)
	}
}

const padding = 0.025 // of an axis

func linearScale(b bounds, e extent, most int) scale {
	if e.fromZero || !e.snug && b.low > 0 && b.low < b.high/4 {
		b.widen(0, 0)
	}
	if size := math.Abs(b.low); size < 1e-290 || e.discrete && size < 1e9 {
		b.open(1)
	} else {
		b.open(size / 10)
	}
	span := b.high - b.low
	step := roundStep(span / float64(most))
	if e.discrete && span >= 1 {
		step = max(step, 1)
	}
	below, above := math.Floor(b.low/step+1e-9)*step, math.Ceil(b.high/step-1e-9)*step
	if !e.snug {
		// A tick that is far away is not worth the empty space.
		if b.low-below > 0.75*step {
			below = b.low - padding*span
		}
		if above-b.high > 0.75*step {
			above = b.high + padding*span
		}
		b.widen(below, above)
	} else if e.padded {
		b.widen(b.low-padding*span, b.high+padding*span)
	}
	return scale{low: b.low, high: b.high, ticks: linearTicks(b.low, b.high, step)}
}

func linearTicks(low, high, step float64) []plot.Tick {
	var ticks []plot.Tick
	first, last := math.Ceil(low/step-1e-6), math.Floor(high/step+1e-6)
	stepPower := int(math.Floor(math.Log10(step) + 1e-9))
	largest := max(math.Abs(low), math.Abs(high))
	for i := range int(last-first) + 1 {
		v := (first+float64(i))*step + 0
		text := strconv.FormatFloat(math.Abs(v), 'f', max(0, -stepPower), 64)
		if largest >= 1e6 || largest < 1e-3 {
			power := int(math.Floor(math.Log10(largest) + 1e-9))
			text = timesTen(math.Abs(v)/math.Pow10(power), max(0, power-stepPower), power)
		}
		if v < 0 {
			text = "−" + text
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: text})
	}
	return ticks
}

func timesTen(mantissa float64, decimals, power int) string {
	if mantissa == 0 {
		return "0"
	}
	return fmt.Sprintf("%.*f×10$^{%d}$", decimals, mantissa, power)
}

func logScale(b bounds, e extent, most int) scale {
	b.low, b.high = math.Log10(b.low), math.Log10(b.high)
	b.open(0.5)
	if pad := padding * (b.high - b.low); e.fromZero {
		b.widen(math.Ceil(b.low-1-pad), b.high+pad)
	} else if e.padded || !e.snug {
		b.widen(b.low-pad, b.high+pad)
	}
	s := scale{log: true, low: b.low, high: b.high}
	span := b.high - b.low
	within := func(v float64) bool { return s.share(v) > -1e-9 && s.share(v) < 1+1e-9 }
	switch {
	case e.discrete && span < 4 && span > 0.5 && powersOfTwo(e.values):
		every := int(math.Ceil(span / math.Log10(2) / float64(most)))
		for power := 0; power < 63; power += every {
			if v := math.Ldexp(1, power); within(v) {
				s.ticks = append(s.ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'f', 0, 64)})
			}
		}
	case span < 0.9:
		low, high := math.Pow(10, b.low), math.Pow(10, b.high)
		s.ticks = linearTicks(low, high, roundStep((high-low)/float64(most)))
	default:
		every := int(math.Ceil(span / float64(most+1)))
		for power := int(math.Floor(b.low)); power <= int(math.Ceil(b.high)); power++ {
			for m := 1; m <= 9 && (m == 1 || span <= 8); m++ {
				t := plot.Tick{Value: float64(m) * math.Pow10(power)}
				if m == 1 && power%every == 0 || (m == 2 || m == 5) && span < 2.4 && 3*span <= float64(most) {
					t.Label = logLabel(m, power, b.low < -3.5 || b.high > 4.5)
				}
				if within(t.Value) && (!t.IsMinor() || span <= 40) {
					s.ticks = append(s.ticks, t)
				}
			}
		}
	}
	return s
}

func powersOfTwo(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool {
		fraction, _ := math.Frexp(v)
		return fraction != 0.5
	})
}

func logLabel(m, power int, asPower bool) string {
	if asPower {
		return strings.TrimPrefix(timesTen(float64(m), 0, power), "1×")
	}
	return strconv.FormatFloat(float64(m)*math.Pow10(power), 'f', max(0, -power), 64)
}

// categoryScale names every category, or every second, fifth and so on.
func categoryScale(names []string, length vg.Length, room func(string) vg.Length) scale {
	s := scale{low: -0.5, high: float64(len(names)) - 0.5}
	for every := 1; ; every = int(roundStep(float64(every + 1))) {
		s.ticks = nil
		first := 0
		if len(names) > every && names[0] == "1" && names[every-1] == strconv.Itoa(every) {
			first = every - 1 // 5, 10, 15 rather than 1, 6, 11
		}
		for i := first; i < len(names); i += every {
			s.ticks = append(s.ticks, plot.Tick{Value: float64(i), Label: names[i]})
		}
		if s.fits(length, room) {
			return s
		}
	}
}
