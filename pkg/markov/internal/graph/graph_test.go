package graph

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

var (
	chains    = flag.Int("chains", 0, "how many random chains TestLandscapes solves, in place of its quick sample")
	states    = flag.Int("states", 4000, "the most states in one of them")
	firstSeed = flag.Int("seed", 0, "the number of the first of them")
)

// lattice is independent birth-death chains with the given loads and speeds, and their product form.
func lattice(side int, loads, speeds []float64) (Graph, []float64) {
	var b Builder
	want, total := make([]float64, int(math.Pow(float64(side), float64(len(loads))))), 0.0
	for i := range want {
		stride := 1
		want[i] = 1
		for d, load := range loads {
			k := i / stride % side
			if k+1 < side {
				b.Add(int32(i+stride), load*speeds[d])
			}
			if k > 0 {
				b.Add(int32(i-stride), speeds[d])
			}
			if load > 1 {
				k -= side - 1
			}
			want[i], stride = want[i]*math.Pow(load, float64(k)), stride*side
		}
		b.EndRow()
		total += want[i]
	}
	for i := range want {
		want[i] /= total
	}
	return b.Graph, want
}

func quietTask() *progress.Task { return progress.Start(context.Background(), "") }

func eliminated(t *testing.T, g Graph) []scaled {
	return check.Must(g.eliminate(t.Context(), quietTask(), noState, askedFor)).x
}

func iterated(t *testing.T, g Graph) weights {
	return check.Must(g.iterate(t.Context(), quietTask(), manySweeps))
}

// errorsOf gives the distance between two steady states in the 1-norm, and the greatest relative error in a ratio of two weights.
func errorsOf(got, want []scaled) (distance, relative float64) {
	gotSum, wantSum := sumOf(got), sumOf(want)
	least, most := math.Inf(1), 0.0
	for i := range got {
		p, q := got[i].over(gotSum), want[i].over(wantSum)
		ratio := p.over(q).float()
		distance, least, most = distance+math.Abs(p.float()-q.float()), min(least, ratio), max(most, ratio)
	}
	return distance, most/least - 1
}

// noise is how wrong the expected values may be, since the rates are rounded.
const noise = 1e-12

func checkProved(t *testing.T, got weights, want []scaled) {
	t.Helper()
	if _, relative := errorsOf(got.x, want); !(relative <= got.bound+noise && got.bound <= tolerance) {
		t.Errorf("a ratio of weights is wrong by %g, and the bound is %g", relative, got.bound)
	}
}

func TestBothSolversOnLattices(t *testing.T) {
	for name, c := range map[string]struct {
		side          int
		loads, speeds []float64
	}{
		"balanced":           {60, []float64{1, 0.99}, []float64{1, 1}},
		"overloaded":         {60, []float64{3, 0.3}, []float64{1, 1}},
		"far from the start": {50, []float64{1e9, 1e12}, []float64{1e-9, 1e-12}},
		"nearly split":       {12, []float64{0.9, 0.8, 0.7}, []float64{1, 1e-6, 1e-14}},
		"extreme speeds":     {12, []float64{0.9, 0.8, 0.7}, []float64{1e100, 1, 1e-100}},
		"wide":               {2, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, []float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			g, want := lattice(c.side, c.loads, c.speeds)
			for _, x := range [][]scaled{eliminated(t, g), iterated(t, g).x} {
				sum := sumOf(x)
				for i := range x {
					if want[i] > 1e-200 {
						check.Near(t, "a probability", x[i].over(sum).float(), want[i], 1e-11)
					}
				}
			}
		})
	}
}

// randomGraph has no geometry to speak of: a ring with one-way short cuts, whose rates span so many decades.
func randomGraph(random *rand.Rand, n int, decades float64) Graph {
	r, reach := make(rates, n), 1+random.IntN(40)
	for i := range n {
		rate := func() float64 { return math.Pow(10, -decades*random.Float64()) }
		r.add(i, (i+1)%n, rate())
		for range random.IntN(4) {
			r.add(i, (i+random.IntN(2*reach+1)-reach+40*n)%n, rate())
		}
		if n%3 == 0 {
			r.add(i, n/2, rate()/100) // a hub
		}
	}
	return r.graph()
}

func TestSolversAgreeOnRandomGraphs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		g := randomGraph(random, 2+random.IntN(400), float64(random.IntN(13)))
		checkProved(t, iterated(t, g), eliminated(t, g))
	}
}

// To run many: go test ./pkg/markov/internal/graph -run Landscapes -v -timeout 0 -args -chains 1000 -states 200000
func TestLandscapes(t *testing.T) {
	count := *chains
	if count == 0 {
		count = map[bool]int{true: 24, false: 200}[testing.Short()]
	}
	var right, refused, wrong int
	var worst, worstRelative float64
	for done := range count {
		seed := *firstSeed + done
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		size, kind := int(logUniform(random, 100, float64(*states))), seed%4
		if kind == 3 {
			size = min(size, 1500) // for elimination in many dimensions
		}
		l := newLandscape(random, size)
		g, want := []func(*rand.Rand) rates{l.reversible, l.reversible, l.stirred, l.driven}[kind](random).graph(), l.boltzmann()
		if kind == 3 {
			want = eliminated(t, g)
		}
		e := newEstimate(g)
		if kind == 1 { // the first guess is right for a reversible chain, so take it away
			for i := range e.x {
				e.x[i] = split(1)
			}
		}
		got, err := e.iterate(t.Context(), quietTask(), manySweeps)
		if err != nil {
			refused++
			t.Errorf("chain %d (%s): %v", seed, l.about, err)
			continue
		}
		distance, relative := errorsOf(got.x, want)
		if worst, worstRelative = max(worst, distance), max(worstRelative, relative); distance <= 1e-8 && relative <= got.bound+noise {
			right++
		} else {
			wrong++
			t.Errorf("chain %d (%s) is %g from the right answer, and a ratio %g; the bound is %g", seed, l.about, distance, relative, got.bound)
		}
		if (done+1)%100 == 0 || done+1 == count {
			t.Logf("%d right, %d refused, %d wrong; at worst %.1e in the 1-norm, and %.1e in a ratio", right, refused, wrong, worst, worstRelative)
		}
	}
}

// The bound must cover any error, also one that leaves every state in balance to the last digit.
func TestBoundCoversPlantedErrors(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	finite := 0
	for round := range 150 {
		l := newLandscape(random, 200)
		g := l.driven(random).graph()
		if round%3 == 0 {
			g = randomGraph(random, len(g), 12)
		}
		want, e := eliminated(t, g), newEstimate(g)
		// The steady state of a chain in which some slow transitions have other rates is wrong by whole regimes.
		size, slow, changed := logUniform(random, 1e-11, 1), logUniform(random, 1e-40, 1), make(rates, len(g))
		sum := sumOf(want)
		for i, row := range g {
			for k, rate := range row.Rate {
				if want[i].over(sum).float()*rate < slow && int(row.To[k]) > i {
					rate *= 1 + size
				}
				changed.add(i, int(row.To[k]), rate)
			}
		}
		e.x = eliminated(t, changed.graph())
		if slices.Contains(e.x, nothing) || slices.Contains(want, nothing) {
			continue // too rare for elimination
		}
		bound := e.bound()
		if _, relative := errorsOf(e.x, want); !(relative <= bound+1e-14) {
			t.Errorf("round %d: a ratio is wrong by %g, and the bound is %g", round, relative, bound)
		}
		if bound < 1 {
			finite++
		}
	}
	if finite < 75 {
		t.Errorf("only %d bounds say anything", finite)
	}
}

func TestNetInflowsAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 30 {
		if round == 10 {
			shareEverything(t)
		}
		g := randomGraph(random, 40, 60)
		e := newEstimate(g)
		e.x = eliminated(t, g)
		for i := range e.low {
			e.low[i] = 1e-16 * random.NormFloat64()
		}
		exact := func(x scaled) *big.Float {
			f := new(big.Float).SetPrec(8000).SetFloat64(x.frac)
			return f.SetMantExp(f, x.exp)
		}
		tree, got := e.heaviestTree(), make([]float64, len(g))
		e.netInflows(tree, got)
		for node := range int32(len(g)) {
			within := func(i int32) bool {
				for i != node && i != noParent {
					i = tree.parent[i]
				}
				return i == node
			}
			net := exact(scaled{})
			for i, row := range g {
				for k, to := range row.To {
					flow := exact(scaled{e.low[i], 0})
					flow.Add(flow, big.NewFloat(1)).Mul(flow, exact(e.x[i])).Mul(flow, big.NewFloat(row.Rate[k]))
					if within(to) {
						net.Add(net, flow)
					}
					if within(int32(i)) {
						net.Sub(net, flow)
					}
				}
			}
			if want, _ := net.Quo(net, exact(tree.unit[node])).Float64(); math.Abs(got[node]-want) > netError+1e-15*math.Abs(want) {
				t.Errorf("the net inflow is %g, want %g", got[node], want)
			}
		}
	}
}

// ridge is a strip with a well at each end, and between them a barrier of 1e-600.
func ridge() (Graph, []scaled) {
	const length, width = 401, 12
	r, want := make(rates, length*width), make([]scaled, length*width)
	for i := range r {
		along := i / width
		want[i] = scaled{1, -10 * min(along, length-1-along)}
		for _, j := range []int{i - width, i + width} {
			if j >= 0 && j < len(r) {
				r.add(i, j, min(1, math.Ldexp(1, -10*min(j/width, length-1-j/width)-want[i].exp)))
			}
		}
		r.add(i, along*width+(i+1)%width, 1)
	}
	return r.graph(), want
}

func TestBarrierBeyondTheRangeOfAFloat(t *testing.T) {
	g, want := ridge()
	for _, method := range []Method{Cheapest, Elimination} {
		got, err := g.stationary(t.Context(), method, noState)
		if method == Elimination && errors.Is(err, errUnderflow) {
			continue
		}
		if distance, _ := errorsOf(check.Must(got, err).x, want); !(distance < 1e-8) {
			t.Errorf("method %d is %g from the right answer", method, distance)
		}
	}
}

// Rates of 300 decades make elimination drop transitions. The iteration's bound is the judge.
func TestEliminationNoticesUnderflow(t *testing.T) {
	random, compared := rand.New(rand.NewPCG(7, 8)), 0
	for round := range 300 {
		if round == 200 {
			shareEverything(t)
		}
		g := randomGraph(random, 3+random.IntN(30), 300)
		direct, refusal := g.eliminate(t.Context(), quietTask(), noState, askedFor)
		proved, err := g.iterate(t.Context(), quietTask(), fewSweeps)
		if refusal != nil || err != nil {
			continue
		}
		compared++
		if distance, _ := errorsOf(direct.x, proved.x); !(distance < 1e-8) {
			t.Errorf("the solvers are %g apart", distance)
		}
	}
	if compared < 200 {
		t.Errorf("only %d chains were solved both ways", compared)
	}
}

func TestIterationRefusesWhatItHasNotProved(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	g := newLandscape(random, 3000).driven(random).graph()
	check.Refused(t, check.Err(g.iterate(t.Context(), quietTask(), 8)), "could not prove")
}

func TestTheWaysOfLargeChains(t *testing.T) {
	defer func(usual int) { large = usual }(large)
	large = 2000
	random := rand.New(rand.NewPCG(13, 14))
	for range 4 {
		l := newLandscape(random, 3000)
		checkProved(t, iterated(t, l.stirred(random).graph()), l.boltzmann())
	}
}

func TestPlainlyIrreducibleChainsAreIrreducible(t *testing.T) {
	random, plain := rand.New(rand.NewPCG(17, 18)), 0
	for range 2000 {
		r := make(rates, 2+random.IntN(6))
		for range 3 * len(r) {
			r.add(random.IntN(len(r)), random.IntN(len(r)), 1)
		}
		if g := r.graph(); g.plainlyIrreducible() {
			plain++
			if _, count := g.components(); count != 1 {
				t.Fatalf("%v has %d components", g, count)
			}
		}
	}
	if plain < 200 {
		t.Errorf("only %d chains were seen to be irreducible", plain)
	}
}

func TestPlanGivesUpEarlyOnlyIfItCostsTooMuch(t *testing.T) {
	g, _ := lattice(2, slices.Repeat([]float64{1}, 14), slices.Repeat([]float64{1}, 14))
	within := func(most budget) *plan { return newPlan(t.Context(), g, g.reversed(), []int32{0}, most) }
	full := within(askedFor)
	if !full.affordable() || !within(budget{full.work, askedFor.stored}).affordable() {
		t.Error("a plan within its budget was refused")
	}
	if p := within(budget{full.work / 100, askedFor.stored}); p.affordable() || len(p.fronts) > len(full.fronts)/2 {
		t.Errorf("a plan far beyond its budget got to %d of %d fronts", len(p.fronts), len(full.fronts))
	}
}
