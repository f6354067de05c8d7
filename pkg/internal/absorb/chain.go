package absorb

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/progress"
)

// End is the state in which a [Chain] has ended. The others are numbered from 1.
const End = 0

// Chain is a continuous-time chain that is sure to end. The zero value has no states yet.
// Its law is quickest if moves tend to lead to lower numbers.
type Chain struct {
	start []float64
	moves [][]move
}

type move struct {
	to   int
	rate float64
}

func (c *Chain) include(state int) {
	for len(c.start) <= state {
		c.start, c.moves = append(c.start, 0), append(c.moves, nil)
	}
}

// Start adds to the weight of starting in a state. The weights need not sum to 1.
func (c *Chain) Start(state int, weight float64) {
	c.include(state)
	c.start[state] += weight
}

// Move adds to the rate between two states.
func (c *Chain) Move(from, to int, rate float64) {
	if rate > 0 && from != to {
		c.include(max(from, to))
		c.moves[from] = append(c.moves[from], move{to, rate})
	}
}

// A law may take about half a minute, and some hundred megabytes.
const (
	mostWork    = 1e10
	mostTicks   = 1e7
	mostSquared = 600 // states
)

// ErrTooLong says that a law would take minutes or more to compute.
var ErrTooLong = errors.New("the exact distribution would take too long to compute")

// Law is that of the time to the end, by uniformisation: the chain moves at the
// ticks of one Poisson clock. It uses the chain up. Calls of the law share
// their work, and must not overlap.
func (c *Chain) Law() Law {
	u := &uniformised{moves: c.moves, start: c.start, stay: make([]float64, len(c.start))}
	floats.Scale(1/floats.Sum(u.start), u.start)
	for i, moves := range c.moves {
		for _, m := range moves {
			u.stay[i] += m.rate
		}
		u.rate, u.size = max(u.rate, u.stay[i]), u.size+float64(1+len(moves))
	}
	if u.rate == 0 {
		return func(context.Context, float64) (Split, error) { return Split{1, 0}, nil }
	}
	for i, total := range u.stay {
		u.stay[i] = (u.rate - total) / u.rate
		for k := range c.moves[i] {
			c.moves[i][k].rate /= u.rate
		}
	}
	u.walk = u.newWalk(u.start)
	u.splits = []Split{u.walk.split()}
	return u.at
}

type uniformised struct {
	moves       [][]move // with chances at one tick for rates
	start, stay []float64
	rate, size  float64

	walk   *walk
	splits []Split  // after each tick so far
	powers []Matrix // the transitions in shortSpan ticks on average, in twice that, …
}

func (u *uniformised) at(ctx context.Context, t float64) (Split, error) {
	ticks, states := min(u.rate*t, math.MaxFloat64/64), float64(len(u.start))
	needed := ticks + reach(ticks)
	stepping := (needed - float64(len(u.splits))) * u.size
	squaring := states * states * states * (math.Log2(ticks+1) + 8 - float64(len(u.powers))) / 4
	if ticks > 4*states+2000 && states <= mostSquared && (squaring < stepping || needed > mostTicks) {
		return u.bySquaring(ctx, ticks)
	}
	if err := u.extend(ctx, needed); err != nil {
		return Split{}, err
	}
	if ticks-reach(ticks) > float64(len(u.splits)) {
		return Split{1, 0}, nil
	}
	return afterTicks(ticks, func(k int) Split { return u.splits[min(k, len(u.splits)-1)] }), nil
}

// extend follows the chain for so many ticks, or until nothing is left of it.
func (u *uniformised) extend(ctx context.Context, ticks float64) error {
	task := progress.Start(ctx, "Following the chain")
	defer task.Done()
	for float64(len(u.splits)) < ticks && u.splits[len(u.splits)-1].Above > 0 {
		if len(u.splits)%16 == 0 {
			if u.walk.work > mostWork || len(u.splits) > mostTicks {
				return ErrTooLong
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			task.Set(float64(len(u.splits)) / ticks)
		}
		u.walk.tick()
		u.splits = append(u.splits, u.walk.split())
	}
	return ctx.Err()
}

// shortSpan is the mean number of ticks in the shortest step of bySquaring.
const shortSpan = 1.0 / 16

// bySquaring takes time in proportion to the logarithm of the ticks, so it
// serves a load near 1, and rates that are far apart.
func (u *uniformised) bySquaring(ctx context.Context, ticks float64) (Split, error) {
	spans, rest := math.Modf(ticks / shortSpan)
	x := u.briefly(u.start, rest*shortSpan)
	for k := 0; spans >= 1; k, spans = k+1, math.Floor(spans/2) {
		if k == len(u.powers) {
			next := u.nextPower(ctx)
			if err := ctx.Err(); err != nil {
				return Split{}, err
			}
			u.powers = append(u.powers, next)
		}
		if floats.Sum(u.powers[k].After(x)[End+1:]) == 0 {
			return Split{1, 0}, nil
		}
		if math.Mod(spans, 2) == 1 {
			x = u.powers[k].After(x)
		}
	}
	return Split{x[End], floats.Sum(x[End+1:])}, nil
}

func (u *uniformised) nextPower(ctx context.Context) Matrix {
	if n := len(u.powers); n > 0 {
		square := u.powers[n-1].Times(ctx, u.powers[n-1])
		for _, row := range square {
			floats.Scale(1/floats.Sum(row), row) // or rounding would double with each squaring
		}
		return square
	}
	first := NewMatrix(len(u.start), len(u.start))
	for i := 0; i < len(first) && ctx.Err() == nil; i++ {
		first[i][i] = 1
		first[i] = u.briefly(first[i], shortSpan)
	}
	return first
}

// briefly is the distribution after a time of less than one tick on average.
func (u *uniformised) briefly(start []float64, ticks float64) []float64 {
	w, sum := u.newWalk(start), make([]float64, len(start))
	_, chances := Poisson(ticks, 1e-30)
	for _, chance := range chances {
		floats.AddScaled(sum, chance, w.now)
		w.tick()
	}
	return sum
}

// walk is a distribution that moves tick by tick. Outside low to high, only End has any of it.
type walk struct {
	*uniformised
	now, next []float64
	low, high int
	work      float64
}

func (u *uniformised) newWalk(start []float64) *walk {
	return &walk{uniformised: u, now: append([]float64(nil), start...), next: make([]float64, len(start)), low: End + 1, high: len(start) - 1}
}

func (w *walk) split() Split {
	if w.low > w.high {
		return Split{1, 0}
	}
	return Split{w.now[End], floats.Sum(w.now[w.low : w.high+1])}
}

func (w *walk) tick() {
	now, next, low, high, work := w.now, w.next, len(w.now), End, 0
	next[End], now[End] = now[End], 0
	for i := w.low; i <= w.high; i++ {
		p := now[i]
		if now[i] = 0; p <= tiny {
			continue
		}
		next[i] += p * w.stay[i]
		low, high, work = min(low, i), max(high, i), work+len(w.moves[i])
		for _, m := range w.moves[i] {
			if next[m.to] += p * m.rate; m.to != End {
				low, high = min(low, m.to), max(high, m.to)
			}
		}
	}
	w.work += float64(work + max(0, w.high-w.low))
	w.now, w.next, w.low, w.high = next, now, low, high
}
