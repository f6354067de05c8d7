package figure

import (
	"cmp"
	"slices"
)

// ShareAxes widens the figures' axes so that they show the same range, and heat maps so that they have
// the same colours. Only axes with the same label are shared, and an end that a range has fixed stays.
func ShareAxes(figures ...*Figure) {
	type measure struct {
		direction, label string
		log              bool
	}
	ends := map[measure][]float64{}
	holders := map[measure][]*[]float64{}
	add := func(m measure, include *[]float64, values []float64) {
		values = slices.DeleteFunc(slices.Concat(values, *include, ends[m]), func(v float64) bool { return !Axis{Log: m.log}.holds(v) })
		if len(values) > 0 {
			ends[m] = []float64{slices.Min(values), slices.Max(values)}
		}
		holders[m] = append(holders[m], include)
	}
	for _, f := range figures {
		switch {
		case f.checkData() != nil: // it says so when it is drawn
		case f.Heat != nil:
			add(measure{direction: "heat"}, &f.HeatInclude, slices.Concat(f.Heat...))
		default:
			xs, ys := f.reach()
			add(measure{"x", f.X.Label, f.X.Log}, &f.X.Include, xs)
			add(measure{"y", f.Y.Label, f.Y.Log}, &f.Y.Include, ys)
		}
	}
	for m, includes := range holders {
		for _, include := range includes {
			*include = slices.Clone(ends[m])
		}
	}
}

// reach lists the values that each axis has to show.
func (f *Figure) reach() (xs, ys []float64) {
	xs, ys = slices.Clone(f.X.Include), slices.Clone(f.Y.Include)
	slot := f.barSlot()
	for _, s := range f.Series {
		xs = append(xs, s.X...)
		for i, at := range s.X {
			if s.Kind == Bars && !f.X.Log {
				half := max(s.BarWidth, slot) / 2
				xs = append(xs, at-half, at+half)
			}
			if (f.X.Min != 0 || f.X.Max != 0) && (at < f.X.Min || at > f.X.Max) {
				continue
			}
			ys = append(ys, s.Y[i])
			if len(s.Low) > 0 {
				ys = append(ys, s.Low[i], s.High[i])
			}
		}
	}
	for _, r := range f.Rules {
		if r.Vertical {
			xs = append(xs, r.At)
		} else {
			ys = append(ys, r.At)
		}
	}
	return xs, ys
}

// barSlot is the room for a group of bars: the least distance between their positions.
func (f *Figure) barSlot() float64 {
	var xs []float64
	for _, s := range f.Series {
		if s.Kind == Bars && s.BarWidth == 0 {
			xs = append(xs, s.X...)
		}
	}
	if len(xs) == 0 {
		return 0
	}
	return leastGap(xs, 1)
}

func leastGap(xs []float64, otherwise float64) float64 {
	slices.Sort(xs)
	least := 0.0
	for i := 1; i < len(xs); i++ {
		if gap := xs[i] - xs[i-1]; gap > 0 && (least == 0 || gap < least) {
			least = gap
		}
	}
	return cmp.Or(least, otherwise)
}
