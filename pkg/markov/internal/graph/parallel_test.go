package graph

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
)

// shareEverything makes small chains use several cores, as large ones do.
func shareEverything(t *testing.T) {
	usual := worthSharing
	t.Cleanup(func() { worthSharing = usual })
	worthSharing = 20
}

func TestAnswersDoNotDependOnCores(t *testing.T) {
	shareEverything(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	defer func(usual int) { large = usual }(large)
	large = 2000
	random := rand.New(rand.NewPCG(15, 16))
	for range 4 {
		l := newLandscape(random, 800)
		g := l.stirred(random).graph()
		runtime.GOMAXPROCS(1)
		direct, proved := eliminated(t, g), iterated(t, g)
		checkProved(t, weights{x: direct}, l.boltzmann())
		checkProved(t, proved, l.boltzmann())
		runtime.GOMAXPROCS(5)
		if again := iterated(t, g); !slices.Equal(eliminated(t, g), direct) || !slices.Equal(again.x, proved.x) || again.bound != proved.bound {
			t.Errorf("five cores give another answer than one for %s", l.about)
		}
	}
}

// The times bound what dropped transitions may do, so none may be lost between the two eliminators.
func TestTwoEliminatorsFindTheTimesOfOne(t *testing.T) {
	g, _ := lattice(30, []float64{0.9, 1.2}, []float64{1, 0.1})
	p := newPlan(t.Context(), g, g.reversed(), []int32{0}, askedFor)
	one, two := elimination{totals: g.totals()}, elimination{totals: g.totals()}
	one.forward(t.Context(), p, quietTask())
	shareEverything(t)
	two.forward(t.Context(), p, quietTask())
	if one.from < one.to || two.from == two.to {
		t.Fatalf("the side took the fronts %d to %d, and then %d to %d", one.from, one.to, two.from, two.to)
	}
	for i, want := range one.main.stay {
		check.Near(t, "a time", two.main.stay[i], want, 1e-13)
	}
}
