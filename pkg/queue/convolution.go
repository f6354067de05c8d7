package queue

import (
	"context"
	"math/bits"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/wide"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// A state of a closed network has a weight that is a product over its stations,
// and the normalising constant G(n) sums the weights of all states with the
// population n. Buzen's convolution builds G one station at a time.

// convolution reads the throughput off G(N-1)/G(N), and each centre's waiting
// time off the convolution in which that centre comes last.
func (d demandModel) convolution(ctx context.Context) (solution, error) {
	if len(d.centres) == 0 {
		return d.meanValues(ctx) // nobody waits, so there is nothing to convolve
	}
	centres := table.Range(0, len(d.centres)-1)
	l, err := newLattice(ctx, d.populations, d.convolutionCost(centres))
	if err != nil {
		return solution{}, err
	}
	defer l.task.Done()
	solved, full := d.newSolution(), l.size-1
	oneFewer := make([]wide.Number, len(d.populations))
	err = d.eachLast(ctx, l, centres, func(k int, others []wide.Number) error {
		c := d.centres[k]
		return c.convolve(ctx, l, others, func(n int, w weights) {
			for r, stride := range l.strides {
				switch n {
				case full - stride:
					oneFewer[r] = w.total
					solved.waits[r][k] = c.demands[r] / float64(c.servers) * w.queued.Plus(w.allBusy).Over(w.total).Float()
				case full:
					solved.throughputs[r] = oneFewer[r].Over(w.total).Float()
				}
			}
		})
	})
	return solved, err
}

// stepsPerWide is how much longer wide numbers take than float64.
const stepsPerWide = 8

// convolutionCost is that of eachLast, with one more convolution for each of the centres.
func (d demandModel) convolutionCost(last []int) (c cost) {
	const wideBytes = 16
	depth := bits.Len(uint(len(last) - 1))
	c.steps = float64(stepsPerWide * len(d.populations))
	for k, centre := range d.centres {
		passes := 1.0
		if slices.Contains(last, k) {
			passes += float64(depth)
		}
		c.steps += passes * float64(centre.steps())
		c.bytesInReach = max(c.bytesInReach, wideBytes*float64(centre.servers+2))
	}
	c.bytes = wideBytes * float64(depth+1)
	return c
}

func (c centre) steps() int { return stepsPerWide * len(c.demands) * (c.servers + 1) }

// eachLast calls visit for each of the centres with G of all the rest of the network.
func (d demandModel) eachLast(ctx context.Context, l *lattice, centres []int, visit func(k int, others []wide.Number) error) error {
	if len(centres) == 0 {
		return nil
	}
	g := make([]wide.Number, l.size)
	g[0] = wide.Of(1)
	err := l.walk(ctx, stepsPerWide*len(d.populations), func(n int, jobs []int) {
		r := slices.IndexFunc(jobs, func(count int) bool { return count > 0 })
		g[n] = g[n-l.strides[r]].Times(wide.Of(d.delays[r])).Over(wide.Of(float64(jobs[r])))
	})
	if err != nil {
		return err
	}
	rest := slices.DeleteFunc(table.Range(0, len(d.centres)-1), func(k int) bool { return slices.Contains(centres, k) })

	// Halving convolves each centre log K times, where starting afresh would take K.
	var halve func(g []wide.Number, add, left []int) error
	halve = func(g []wide.Number, add, left []int) error {
		for _, k := range add {
			if err := d.centres[k].convolve(ctx, l, g, func(n int, w weights) { g[n] = w.total }); err != nil {
				return err
			}
		}
		if len(left) == 1 {
			return visit(left[0], g)
		}
		first, second := left[:len(left)/2], left[len(left)/2:]
		if err := halve(slices.Clone(g), second, first); err != nil {
			return err
		}
		return halve(g, first, second)
	}
	return halve(g, rest, centres)
}

// weights sum over the states of one population.
type weights struct {
	total   wide.Number
	allBusy wide.Number   // only those in which all the centre's servers are busy
	queued  wide.Number   // each times the length of the centre's queue
	byBusy  []wide.Number // those with each number of busy servers; valid only during the visit
}

// convolve adds the centre to a network whose constants are g, and calls visit
// for each population in order. That may overwrite g[n].
func (c centre) convolve(ctx context.Context, l *lattice, g []wide.Number, visit func(n int, w weights)) error {
	// A row holds the weight with j servers busy at j, and then the queued weight.
	rows, full := newWindow[wide.Number](l, c.servers+2), c.servers
	demands := table.Map(c.demands, wide.Of)
	rows.back(0)[0] = g[0]
	visit(0, weights{total: g[0], byBusy: rows.back(0)[:full+1]})
	return l.walk(ctx, c.steps(), func(n int, jobs []int) {
		row := rows.next()
		clear(row)
		for r, count := range jobs {
			if count == 0 {
				continue
			}
			before := rows.back(l.strides[r])
			for j := 1; j < full; j++ {
				row[j] = row[j].Plus(demands[r].Times(before[j-1]))
			}
			row[full] = row[full].Plus(demands[r].Times(before[full-1].Plus(before[full])))
			row[full+1] = row[full+1].Plus(demands[r].Times(before[full].Plus(before[full+1])))
		}
		row[0] = g[n]
		total := row[0]
		for j := 1; j <= full; j++ {
			row[j] = row[j].Over(c.speed(j))
			total = total.Plus(row[j])
		}
		row[full+1] = row[full+1].Over(c.speed(full))
		visit(n, weights{total, row[full], row[full+1], row[:full+1]})
	})
}
