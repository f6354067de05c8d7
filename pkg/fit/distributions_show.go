package fit

import (
	"math"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/figure"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Table has a row for each candidate, and the warnings at its foot.
func (r Ranking) Table() *table.Table {
	t := table.New("Family", "Parameters", `$\Delta$BIC`, "P", "Verdict")
	for _, c := range r.Candidates {
		verdict := "fits"
		if c.Rejected() {
			verdict = "rejected"
		}
		t.Add(c.Name, c.parameters, c.BIC-r.Candidates[0].BIC, c.P, verdict)
	}
	return t.Decimals(1, `$\Delta$BIC`).Decimals(3, "P").Noted(strings.Join(r.Warnings, " "))
}

// HTML shows the ranking in a cell.
func (r Ranking) HTML() string { return r.Table().HTML() }

// CSV is the table.
func (r Ranking) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r Ranking) String() string { return r.Table().String() }

// QQ is the Q-Q plot of the first three candidates.
func (r Ranking) QQ() *figure.Figure { return qq(r.Candidates[:min(3, len(r.Candidates))]) }

// QQ plots the samples against the candidate's quantiles. A good fit follows the
// diagonal, and points above it on the right mean that the real tail is longer.
func (c Candidate) QQ() *figure.Figure { return qq([]Candidate{c}) }

func qq(candidates []Candidate) *figure.Figure {
	f := figure.New("Quantile of the fit", "Sample")
	if len(candidates) == 0 {
		return f
	}
	sorted := candidates[0].sorted
	ranks, n := plottedRanks(len(sorted)), float64(len(sorted))
	samples := table.Map(ranks, func(i int) float64 { return sorted[i] })
	for _, c := range candidates {
		f.Points(c.Name, table.Map(ranks, func(i int) float64 { return quantile(c.law, (float64(i)+0.5)/n) }), samples)
	}
	ends := []float64{sorted[0], sorted[len(sorted)-1]}
	f.Line("Perfect fit", ends, ends)
	if ends[1] > 20*sorted[len(sorted)/2] { // most points would crowd into a corner
		f.LogX().LogY()
	}
	return f
}

// plottedRanks are evenly spaced in log-odds, which thins the middle and keeps the tails.
func plottedRanks(n int) []int {
	const most = 80
	if n <= most {
		return table.Range(0, n-1)
	}
	ranks, reach := make([]int, most), math.Log(2*float64(n)-1)
	for i := range ranks {
		ranks[i] = int(float64(n) / (1 + math.Exp(reach*(1-2*float64(i)/(most-1)))))
	}
	return slices.Compact(ranks)
}
