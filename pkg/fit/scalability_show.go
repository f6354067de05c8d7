package fit

import (
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/figure"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Table has each estimate with the ends of its interval, and the warnings at its foot.
func (r ScalabilityResult) Table() *table.Table {
	return scalabilityTable(r, func(value float64) float64 { return value })
}

// shown has four digits of each number, since their sizes differ too much for a column's decimals.
func (r ScalabilityResult) shown() *table.Table {
	return scalabilityTable(r, func(value float64) string {
		return strings.Replace(strconv.FormatFloat(value, 'g', 4, 64), "+Inf", "∞", 1)
	})
}

func scalabilityTable[C any](r ScalabilityResult, cell func(float64) C) *table.Table {
	t := table.New("Measure", "Estimate", "Low", "High")
	add := func(name string, e sim.Estimate) { t.Add(name, cell(e.Mean), cell(e.Low), cell(e.High)) }
	add("Contention", r.Contention)
	add("Coherence", r.Coherence)
	add("Single", r.Single)
	add("PeakLoad", r.PeakLoad)
	add("PeakThroughput", r.PeakThroughput)
	return t.Noted(strings.Join(append([]string{"95% confidence intervals."}, r.Warnings...), " "))
}

// HTML shows the result in a cell.
func (r ScalabilityResult) HTML() string { return r.shown().HTML() }

// CSV has every digit of the table.
func (r ScalabilityResult) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r ScalabilityResult) String() string { return r.shown().String() }

// Plot draws the law through the measurements.
func (r ScalabilityResult) Plot() *figure.Figure {
	f := figure.New("Load", "Throughput")
	if len(r.loads) == 0 {
		return f
	}
	loads := floats.Span(make([]float64, 200), slices.Min(r.loads), slices.Max(r.loads))
	return f.Line("Gunther's law", loads, r.Throughput).Points("Measured", r.loads, r.throughputs)
}
