package markov

import "github.com/tandem-notebook/tandem/pkg/table"

// weights gives each state a number. Nil has no states.
type weights struct {
	set  stateSet
	p    []float64
	note string
}

func (w *weights) count() int {
	if w == nil {
		return 0
	}
	return len(w.p)
}

//go:noinline
func (w *weights) parts() (states any, p []float64) {
	if w == nil {
		return nil, nil
	}
	return w.set.list(), w.p
}

func (w *weights) of(state any) float64 {
	if w != nil {
		if i, reached := w.set.find(state); reached {
			return w.p[i]
		}
	}
	return 0
}

func (w *weights) chance(event byNumber[bool]) (sum float64) {
	for i := range int32(w.count()) {
		if event(w.set, i) {
			sum += w.p[i]
		}
	}
	return min(sum, 1)
}

func (w *weights) mean(measure byNumber[float64]) (sum float64) {
	for i := range int32(w.count()) {
		if w.p[i] > 0 {
			sum += w.p[i] * measure(w.set, i)
		}
	}
	return sum
}

func (w *weights) table() *table.Table {
	t := table.New("State", "Probability")
	if w == nil {
		return t
	}
	for _, i := range shownOrder(w.set) {
		t.Add(stateCell(stateOf(w.set, i)), w.p[i])
	}
	return t.Noted(w.note)
}

func passageTable(probability, time float64, entry *weights) *table.Table {
	t := table.New("Measure", "Value").Add("Probability", probability).Add("Mean time", time)
	if entry == nil {
		return t
	}
	for _, i := range shownOrder(entry.set) {
		if entry.p[i] > 0 {
			t.Add("Enters at "+stateName(stateOf(entry.set, i)), entry.p[i])
		}
	}
	return t.Noted(entry.note)
}
