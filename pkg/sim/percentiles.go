package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Percentiles is the simulated distribution of a time. Its intervals allow for
// the correlation within a run, and for the width of a [Histogram]'s bins.
type Percentiles struct {
	Name string
	Summary

	groups []Histogram // independent of each other
	all    Histogram
}

// fewestBeyond is how many times must lie on each side of a quantile.
const fewestBeyond = 10

// Quantile is the time that the share p does not exceed: 0.99 gives the 99th
// percentile. The interval is Woodruff's: that of the share, turned into times.
// High is +Inf if the runs differ too much to bound it.
func (d Percentiles) Quantile(p float64) (Estimate, error) {
	if !(p > 0 && p < 1) {
		return Estimate{}, fmt.Errorf("sim.Percentiles: p is %g; it must be greater than 0 and less than 1, such as 0.99", p)
	}
	count := float64(d.all.count)
	if needed := math.Round(fewestBeyond / min(p, 1-p)); count < needed {
		return Estimate{}, fmt.Errorf("sim.Percentiles: %.0f times are too few for the %g quantile, which needs %.0f; raise Length or Replications", count, p, needed)
	}
	bin, middle := d.all.ranked(p * count)
	half := max(d.halfWidthAt(bin), math.Sqrt(d.spreadNear(p)*p*(1-p)))
	_, low := d.all.ranked((p - half) * count)
	_, high := d.all.ranked((p + half) * count)
	if p-half <= 0 {
		low.Low = 0
	}
	if p+half >= 1 {
		high.High = math.Inf(1)
	}
	return Estimate{middle.Mean, low.Low, high.High}, nil
}

// CDF is the share of the times that do not exceed t.
func (d Percentiles) CDF(t float64) (Estimate, error) {
	if !(t >= 0) {
		return Estimate{}, fmt.Errorf("sim.Percentiles: t is %g; it must be at least 0", t)
	}
	if d.all.count < 2*fewestBeyond {
		return Estimate{}, fmt.Errorf("sim.Percentiles: %d times are too few; raise Length or Replications", d.all.count)
	}
	var e Estimate
	switch {
	case t >= d.all.greatest*(1-1e-9): // the clock's rounding blurs a constant time
		e = d.share(binCount)
	case t == 0 || t < d.all.least:
		e = d.share(0)
	default:
		bin := binOf(t)
		start, end := d.share(bin), d.share(bin+1)
		part := (t - binStart(bin)) / (binStart(bin+1) - binStart(bin))
		e = Estimate{start.Mean + part*(end.Mean-start.Mean), min(start.Low, end.Low), max(start.High, end.High)}
	}
	if spread := d.spreadNear(e.Mean); !math.IsInf(spread, 1) { // Wilson's interval, which has a width even where nothing was seen
		reach := math.Sqrt(spread*e.Mean*(1-e.Mean) + spread*spread/4)
		e.Low, e.High = min(e.Low, (e.Mean+spread/2-reach)/(1+spread)), max(e.High, (e.Mean+spread/2+reach)/(1+spread))
	}
	return Estimate{e.Mean, max(e.Low, 0), min(e.High, 1)}, nil
}

// halfWidthAt is the greater of those of the shares at the two ends of a bin.
func (d Percentiles) halfWidthAt(bin int) float64 {
	return max(d.share(max(bin, 0)).HalfWidth(), d.share(bin+1).HalfWidth())
}

// spreadNear is the squared half-width of a share near p, over p(1-p). Long times come in
// bursts, and runs that met few of those understate their own error. So it is measured
// where ten times as many lie beyond, which shows the size of a burst better.
func (d Percentiles) spreadNear(p float64) float64 {
	count := float64(d.all.count)
	beyond := min(0.5, max(10*min(p, 1-p), 1000/count))
	rank := beyond
	if p > 0.5 {
		rank = 1 - beyond
	}
	bin, _ := d.all.ranked(rank * count)
	e := d.share(bin + 1)
	if variance := e.Mean * (1 - e.Mean); variance > 0 {
		return e.HalfWidth() * e.HalfWidth() / variance
	}
	return 0
}

// share estimates the share of the times that come before a bin.
func (d Percentiles) share(bin int) Estimate {
	groups := make(batches, len(d.groups))
	for i := range d.groups {
		groups[i] = []Average{{d.groups[i].before(bin), float64(d.groups[i].count)}}
	}
	return groups.estimate(0, d.Confidence)
}

// Table has the usual percentiles, with a gap where the times are too few.
func (d Percentiles) Table() *table.Table {
	t := table.New("Percentile", "Estimate")
	for _, percent := range []float64{50, 90, 95, 99, 99.9} {
		var cell any
		if estimate, err := d.Quantile(percent / 100); err == nil {
			cell = estimate
		}
		t.Add(percent, cell)
	}
	return t.Noted(d.Note())
}

// HTML shows the percentiles in a cell.
func (d Percentiles) HTML() string { return d.Table().HTML() }

// CSV has every digit of the table.
func (d Percentiles) CSV() string { return d.Table().CSV() }

// String is the table as text.
func (d Percentiles) String() string { return d.Table().String() }

// SteadyPercentiles estimates the long-run distribution of each named time. It
// is like [SteadyState], but the model adds what it sees to histograms, one for
// each name. The first half of each run is its warm-up. Precision applies to the
// 99th percentile of the first time.
func SteadyPercentiles(ctx context.Context, opts Options, names []string, start func(rep Replication) func(steps int, times []Histogram)) ([]Percentiles, error) {
	opts, err := opts.resolved()
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		return nil, errors.New("sim.SteadyPercentiles: names is empty; it needs one for each time")
	}
	pool := histogramPool{opts: opts, names: names, start: start}
	for done, wanted := 0, opts.Replications; ; done, wanted = wanted, min(2*wanted, opts.MaxReplications) {
		round := Options{Seed: opts.Seed, Replications: wanted - done, Workers: opts.Workers}
		_, err := Replicate(ctx, round, nil, func(ctx context.Context, rep Replication) ([]float64, error) {
			rep.Index += done
			return []float64{0}, pool.run(ctx, rep)
		})
		if err != nil {
			return nil, err
		}
		results := pool.results(wanted)
		first, err := results[0].Quantile(0.99)
		precise := opts.Precision == 0 || err == nil && first.HalfWidth() <= opts.Precision*first.Mean
		if precise || wanted == opts.MaxReplications {
			for i := range results {
				results[i].Capped = !precise
			}
			return results, nil
		}
	}
}

// histogramPool deals runs into a fixed number of groups, so that memory does not grow with the replications.
type histogramPool struct {
	opts  Options
	names []string
	start func(Replication) func(int, []Histogram)

	mu        sync.Mutex
	groups    [batchesOfOneRun][]Histogram
	unsettled int
}

func (p *histogramPool) run(ctx context.Context, rep Replication) error {
	advance, times := p.start(rep), make([]Histogram, len(p.names))
	length, lone := p.opts.Length, p.opts.MaxReplications == 1
	var done, part int // the first batchesOfOneRun parts are the warm-up
	var failure error
	run, err := observe(ctx, rep, func(steps int, averages []Average) {
		sum, count := times[0].sum, times[0].count
		advance(steps, times)
		averages[0].Count(times[0].sum-sum, float64(times[0].count-count))
		done += steps
		for ; done >= (part+1)*length/(2*batchesOfOneRun) && part < 2*batchesOfOneRun; part++ {
			for i := range times {
				if failure == nil {
					failure = param.First("sim.SteadyPercentiles: "+p.names[i], times[i].err)
				}
			}
			switch {
			case part < batchesOfOneRun:
			case lone:
				p.add(part-batchesOfOneRun, times)
			default:
				p.add(rep.Index%batchesOfOneRun, times)
			}
			clear(times)
		}
	}, length, 1)
	if err != nil {
		return err
	}
	if _, settled := mser(pooled([]batches{run})); !settled {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.unsettled++
	}
	return failure
}

func (p *histogramPool) add(group int, times []Histogram) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.groups[group] == nil {
		p.groups[group] = make([]Histogram, len(times))
	}
	for i := range times {
		p.groups[group][i].merge(&times[i])
	}
}

func (p *histogramPool) results(replications int) []Percentiles {
	summary := Summary{Replications: replications, Confidence: p.opts.Confidence, Unsettled: 2*p.unsettled > replications}
	results := make([]Percentiles, len(p.names))
	for i, name := range p.names {
		d := &results[i]
		d.Name, d.Summary = name, summary
		for _, group := range p.groups {
			if group != nil {
				d.groups = append(d.groups, group[i])
				d.all.merge(&group[i])
			}
		}
	}
	return results
}
