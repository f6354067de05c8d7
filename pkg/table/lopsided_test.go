package table

import (
	"math"
	"strings"
	"testing"
)

func TestLopsidedEstimatesShowTheirEnds(t *testing.T) {
	inf := math.Inf(1)
	for want, e := range map[string]interval{
		"96 (70 to 250)":   {Mean: 96, Low: 70, High: 250},
		"9.7 (8.1 to ∞)":   {Mean: 9.7396, Low: 8.1, High: inf},
		"∞ (58 to ∞)":      {Mean: inf, Low: 58, High: inf},
		"0.0 (0.0 to 4.0)": {High: 4},
		"5.0 ± 1.0":        {Mean: 5, Low: 4, High: 6},
		"5 ± ∞":            {Mean: 5, Low: -inf, High: inf},
	} {
		if got := New("x").Add(e).String(); !strings.Contains(got, want) {
			t.Errorf("want %s in\n%s", want, got)
		}
	}
}
