package bench

import (
	"math"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/markov"
)

// Three case studies of the PRISM benchmark suite. Their parameters, sizes and results are from the
// Quantitative Verification Benchmark Set (QVBS), benchmarks/ctmc/*/index.json in github.com/ahartmanns/qcomp
// at commit c7324a3. Storm computed the results, in fractions or with sound bounds.

// prismCase is a measure of a steady state, and the interval that holds its right value.
type prismCase struct {
	name      string
	solve     func(tb testing.TB) (states int, measure float64)
	states    int
	low, high float64
}

var (
	cluster128 = prismCase{"cluster-128", cluster(128), 597_012, 0.9979378910002062, 0.9979378911997938}
	// QVBS gives 0.3071247593 to a relative 1e-10. That centre has ten digits, so its rounding is added here.
	kanban5 = prismCase{"kanban-5", kanban(5), 2_546_432, 0.3071247592692875 - 5e-11, 0.3071247593307125 + 5e-11}
)

func exactly(name string, solve func(testing.TB) (int, float64), states int, value float64) prismCase {
	return prismCase{name, solve, states, value * (1 - 1e-13), value * (1 + 1e-13)}
}

func (c prismCase) check(tb testing.TB) {
	if states, measure := c.solve(tb); states != c.states || !(c.low <= measure && measure <= c.high) {
		tb.Errorf("%s has %d states and gives %.16g; want %d, and %.16g to %.16g", c.name, states, measure, c.states, c.low, c.high)
	}
}

func TestPRISMModels(t *testing.T) {
	cases := []prismCase{
		exactly("cluster-2", cluster(2), 276, 0.9999615335623628),
		exactly("cluster-4", cluster(4), 820, 0.9999212408513793),
		exactly("kanban-1", kanban(1), 160, 0.0925846346333826),
		exactly("tandem-5", tandemQueue(5), 66, 5.679249959967679),
		exactly("tandem-31", tandemQueue(31), 2016, 31.81500388515128),
	}
	if !testing.Short() {
		cases = append(cases, cluster128)
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { c.check(t) })
	}
}

// The target is under a minute and 2 GB for each.
func BenchmarkPRISM(b *testing.B) {
	for _, c := range []prismCase{cluster128, kanban5} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				seconds, megabytes := watchHeld(b, func() error { c.check(b); return nil })
				b.ReportMetric(seconds, "s")
				b.ReportMetric(megabytes, "peak-MB")
			}
		})
	}
}

func longRunMean[S comparable](start S, next func(S, func(S, float64)), measure func(S) float64) func(testing.TB) (int, float64) {
	return func(tb testing.TB) (int, float64) {
		steady, err := markov.Continuous(start, next).Solve(tb.Context())
		if err != nil {
			tb.Error(err)
			return 0, math.NaN()
		}
		return steady.Len(), steady.Mean(measure)
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

type tandemState struct{ first, phase, second int }

// tandemRule is a Coxian server and an exponential one in line, each with room for c (Hermanns, Meyer-Kayser and Siegle).
func tandemRule(c int) func(tandemState, func(tandemState, float64)) {
	return func(s tandemState, to func(tandemState, float64)) {
		if s.first < c {
			to(tandemState{s.first + 1, s.phase, s.second}, 4*float64(c))
		}
		if s.first > 0 && s.phase == 0 {
			to(tandemState{s.first, 1, s.second}, 0.2)
		}
		if s.first > 0 && s.second < c {
			to(tandemState{s.first - 1, 0, s.second + 1}, []float64{1.8, 2}[s.phase])
		}
		if s.second > 0 {
			to(tandemState{s.first, s.phase, s.second - 1}, 4)
		}
	}
}

// tandemQueue gives the mean number of customers.
func tandemQueue(c int) func(testing.TB) (int, float64) {
	return longRunMean(tandemState{}, tandemRule(c), func(s tandemState) float64 { return float64(s.first + s.second) })
}

// cluster is two groups of n workstations, a switch for each, a backbone and one repairer (Haverkort,
// Hermanns and Katoen). It gives the chance that n working stations are connected.
func cluster(n int) func(testing.TB) (int, float64) {
	const left, right, leftSwitch, rightSwitch, backbone, idle = 0, 1, 2, 3, 4, 5
	type state struct {
		working   [5]int
		repairing int
	}
	all := [5]int{n, n, 1, 1, 1}
	life, repair := [5]float64{500, 500, 4000, 4000, 5000}, [5]float64{2, 2, 0.25, 0.25, 0.125}
	return longRunMean(state{all, idle}, func(s state, to func(state, float64)) {
		for part, working := range s.working {
			next := s
			next.working[part]--
			to(next, float64(working)/life[part])
			if s.repairing == idle && working < all[part] {
				to(state{s.working, part}, 10)
			}
			if s.repairing == part {
				next.working[part] += 2
				to(state{next.working, idle}, repair[part])
			}
		}
	}, func(s state) float64 {
		l, r := s.working[left]*s.working[leftSwitch], s.working[right]*s.working[rightSwitch]
		return indicator(max(l, r, (l+r)*s.working[backbone]) >= n)
	})
}

// kanban is four cells with so many tickets each, of which the middle two work side by side
// (Ciardo and Tilgner). It gives the throughput.
func kanban(tickets int8) func(testing.TB) (int, float64) {
	type cell struct{ machining, rework, done int8 }
	type state [4]cell
	redo, pass := [4]float64{0.36, 0.42, 0.39, 0.33}, [4]float64{0.84, 0.98, 0.91, 0.77}
	hasRoom := func(c cell) bool { return c.machining+c.rework+c.done < tickets }
	handovers := []struct {
		from, to []int
		rate     float64
	}{{nil, []int{0}, 1}, {[]int{0}, []int{1, 2}, 0.4}, {[]int{1, 2}, []int{3}, 0.5}, {[]int{3}, nil, 0.9}}
	return longRunMean(state{}, func(s state, to func(state, float64)) {
		for i, c := range s {
			move := func(changed cell, rate float64) {
				next := s
				next[i] = changed
				to(next, rate)
			}
			if c.machining > 0 {
				move(cell{c.machining - 1, c.rework + 1, c.done}, redo[i])
				move(cell{c.machining - 1, c.rework, c.done + 1}, pass[i])
			}
			if c.rework > 0 {
				move(cell{c.machining + 1, c.rework - 1, c.done}, 0.3)
			}
		}
		for _, h := range handovers {
			next, able := s, true
			for _, i := range h.from {
				able = able && s[i].done > 0
				next[i].done--
			}
			for _, i := range h.to {
				able = able && hasRoom(s[i])
				next[i].machining++
			}
			to(next, h.rate*indicator(able))
		}
	}, func(s state) float64 { return indicator(hasRoom(s[0])) })
}
