package markov

import (
	"context"
	"fmt"
	"math"
	"math/big"

	"github.com/tandem-notebook/tandem/pkg/markov/internal/graph"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

const (
	maxStates      = 5_000_000
	maxTransitions = 100_000_000
	// slack is how far from 1 the probabilities out of a state may sum.
	slack = 1e-9
	// rounding is how far below 0 a probability may come out that was written as 1 minus the rest.
	rounding = 1e-14
	// leastNormal is the least float64 that has all its digits.
	leastNormal = 0x1p-1022
	// hidesRounding is a rate of leaving beside which a weight below leastNormal is either
	// right to 12 digits, or a chance below 1e-301, whose effect elimination bounds.
	hidesRounding = 1e-10
)

// space is the explored chain. Its states are numbered in the order in which they were found.
type space struct {
	set   stateSet
	graph graph.Graph
	stay  []float64 // the diagonal, in discrete time

	// rounded lists the states with a transition whose fraction is too small for a float64.
	rounded []int32
}

// checkRounded refuses a solution that may depend on fractions too small for a float64.
func (sp space) checkRounded(solution graph.Solution) error {
	for _, i := range sp.rounded {
		if solution.Iterated || sp.graph[i].Total() < hidesRounding {
			return fmt.Errorf("markov: a fraction out of state %v is below 2.2e-308, too small for a float64, "+
				"and the answer may depend on it; use Fractions or ByElimination, or scale the rates up", stateOf(sp.set, i))
		}
	}
	return nil
}

// sizeError says that a chain has more states than a method can take.
type sizeError struct {
	limit  int
	advice string
}

func (e sizeError) Error() string {
	return fmt.Sprintf("markov: the chain has more than %d states; %s", e.limit, e.advice)
}

var tooLargeToSolve = sizeError{maxStates, "bound the state (a queue needs a capacity), lump states that behave alike, or use Simulate"}

// explore finds the states that the start reaches, breadth first, and those that so many rows of a matrix do.
func (r *rules) explore(ctx context.Context, tooLarge sizeError, matrixRows int) (space, error) {
	if err := r.check(); err != nil {
		return space{}, err
	}
	task := progress.Start(ctx, "Finding the states")
	defer task.Done()

	sp := space{set: r.newSet()}
	sp.set.add(r.start)
	for row := range matrixRows {
		sp.set.add(row)
	}
	var (
		rows graph.Builder
		from int32
		stay float64
	)
	visit := r.visitor(sp.set, func(to int32, weight float64, fraction *big.Rat) {
		if to == from {
			stay += weight
			return
		}
		rows.Add(to, weight)
		if fraction != nil && weight < leastNormal {
			sp.rounded = append(sp.rounded, from)
		}
	})
	for states := statesOf(sp.set); int(from) < states.Len(); from++ {
		if err := ctx.Err(); err != nil {
			return space{}, err
		}
		stay = 0
		total, err := visit(from)
		if err != nil {
			return space{}, err
		}
		rows.EndRow()
		if total == 0 {
			stay = 1
		}
		if !r.continuous {
			sp.stay = append(sp.stay, stay)
		}
		if states.Len() > tooLarge.limit {
			return space{}, tooLarge
		}
		if rows.Edges > maxTransitions {
			return space{}, fmt.Errorf("markov: the chain has more than %d transitions; %s", maxTransitions, tooLarge.advice)
		}
		if from%4096 == 0 {
			task.Set(float64(from) / maxStates)
		}
	}
	sp.graph = rows.Graph
	return sp, nil
}

// visitor returns a function that checks the transitions out of a state, passes them to found, and returns their sum.
func (r *rules) visitor(set stateSet, found func(to int32, weight float64, fraction *big.Rat)) func(from int32) (float64, error) {
	var (
		from  int32
		total float64
		calls int
		err   error
	)
	least := leastWeight(r.continuous)
	apply := set.moves(least, func(to int32, weight float64, fraction *big.Rat) {
		calls++
		switch {
		case err != nil || weight == 0:
		case fraction == nil && least <= weight && weight < 0:
		case !validWeight(weight):
			err = weightError(r.continuous, stateOf(set, from), stateOf(set, to), weight)
		default:
			total += weight
			found(to, weight, fraction)
		}
	})
	return func(i int32) (float64, error) {
		from, total, calls, err = i, 0, 0, nil
		switch {
		case r.stop != nil && r.stop(set, i):
		case !apply(i):
			err = fmt.Errorf("markov: state %v holds a NaN; a state must equal itself", stateOf(set, i))
		case err != nil:
		case !r.continuous && calls > 0 && math.Abs(total-1) > slack:
			err = sumError(stateOf(set, i), total)
		case !validWeight(total):
			err = fmt.Errorf("markov: the rates out of state %v sum to %v; use a shorter unit of time", stateOf(set, i), total)
		}
		return total, err
	}
}

// leastWeight is the lowest float that counts as 0.
func leastWeight(continuous bool) float64 {
	if continuous {
		return 0
	}
	return -rounding
}

func validWeight(weight float64) bool { return weight >= 0 && weight <= math.MaxFloat64 }

func toFloat(r *big.Rat) float64 {
	if r == nil {
		return math.NaN()
	}
	f, _ := r.Float64()
	if f == 0 { // too small for a float, but still a transition
		return float64(r.Sign()) * math.SmallestNonzeroFloat64
	}
	return f
}

func weightName(continuous bool) string {
	if continuous {
		return "rate"
	}
	return "probability"
}

func weightError(continuous bool, from, to any, weight float64) error {
	return fmt.Errorf("markov: the %s from state %v to %v is %v; it must be finite and at least 0", weightName(continuous), from, to, weight)
}

func sumError(from any, sum float64) error {
	return fmt.Errorf("markov: the probabilities out of state %v sum to %.12g; they must sum to 1, with the chance of staying", from, sum)
}
