package claim

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/internal/host"
	"github.com/tandem-notebook/tandem/pkg/table"
)

type page struct {
	host.Frontend
	shown []map[string]any
}

func (p *page) Show(data, _ map[string]any, _ string) error {
	p.shown = append(p.shown, data)
	return nil
}

func (*page) ForPrint() bool { return true }

func newPage(t *testing.T) *page {
	p := &page{}
	host.Current = p
	t.Cleanup(func() { host.Current = nil })
	return p
}

type interval struct{ mean, half float64 }

func (i interval) Interval() (mean, low, high float64) {
	return i.mean, i.mean - i.half, i.mean + i.half
}

func thirds() *table.Table {
	return table.Grid("$n$", []int{1, 2}, "$m$", []int{1, 3}, func(n, m int) float64 { return float64(n) / float64(m) })
}

func TestVerdicts(t *testing.T) {
	p := newPage(t)
	csv := func(text string) *table.Table {
		tab, err := table.ParseCSV(text)
		if err != nil {
			t.Fatal(err)
		}
		return tab
	}
	nan := math.NaN()
	cases := []struct {
		err   error
		fault string // empty if the claim holds
	}{
		{Printed("x", 2.62096, "2.6210", ""), ""},
		{Printed("x", 2.62094, "2.6210", "p. 3"), "x: computed 2.62094, published 2.6210 (p. 3); they do not agree to the printed digits"},
		{Printed("x", 2.62094, "2.621", ""), ""},
		{Printed("x", 0.125, "0.12", ""), ""},
		{Printed("x", 0.125, "0.13", ""), ""},
		{Printed("x", 0.5858, "58.6%", ""), ""},
		{Printed("x", 0.5848, "58.6%", ""), "computed 58.48%"},
		{Printed("x", -0.00154, "−1.5e-3", ""), ""},
		{Printed("x", 0.00156, "1.5E-3", ""), "computed 1.56e-03"},
		{Printed("x", big.NewRat(650, 248), "325/124", ""), ""},
		{Printed("x", 2.621, "325/124", ""), "do not agree exactly"},
		{Printed("x", 1741630, "1741631", ""), "computed 1741630, published 1741631"},
		{Printed("x", 916312070471295267, "916312070471295267", ""), ""},
		{Printed("x", 916312070471295267, "916312070471295268", ""), "do not agree"},
		{Printed("x", 1.0000000000004, "1.0000000000000", ""), "do not agree"},
		{Printed("x", 101.0, "100.0", "", Relative(0.01)), ""},
		{Printed("x", 101.1, "100.0", "", Relative(0.01), Absolute(0.5)), "within 1% or 0.5"},
		{Printed("x", nan, "1", ""), "NaN"},
		{Printed("x", "1", "1", ""), "a string is not a number"},
		{Printed("x", 1, "1,0", ""), `"1,0" is not a number`},
		{Printed("x", 1, "2", "", Absolute(math.Inf(1))), "the tolerance is +Inf"},

		{Erratum("x", 2.621, "2.2610", ""), ""},
		{Erratum("x", 2.261, "2.2610", ""), "does not contradict"},
		{Erratum("x", nan, "2.2610", ""), "NaN"},
		{Erratum("x", interval{2.3, 0.1}, "2.2610", ""), "does not contradict"},
		{Erratum("x", interval{2.6, 0.1}, "2.2610", ""), ""},

		{Near("x", 0.1+0.2, 0.3, "", Absolute(0)), ""},
		{Near("x", 1e-20, 0, "", Relative(0.5)), "do not agree within 50%"},
		{Near("x", 1.0000002, 1.0000001, "", Relative(1e-9)), "computed 1.0000002, expected 1.0000001"},
		{Near("x", interval{1.5, 9}, 1, "", Absolute(0.1)), "do not agree"},
		{Near("x", math.Inf(1), math.Inf(1), "", Relative(1)), "Inf"},

		{Covers("x", interval{1, 0.1}, 1.05, ""), ""},
		{Covers("x", interval{1, 0.1}, 1.2, ""), "estimated 1 ± 0.1, expected 1.2; the interval does not cover it"},
		{Covers("x", interval{1, math.Inf(1)}, 1, ""), "more replications"},
		{True("x", true), ""},
		{True("x", false), "x: this is not so"},

		{Table("x", thirds(), "1.00 0.33\n2.00 0.67", ""), ""},
		{Table("x", thirds(), "1 1.00 -\n2 2.00 0.76*", ""), ""},
		{Table("x", thirds(), "1.00 0.33\n2.00 0.66", "T"), "1 of 4 published values (T) do not check to the printed digits: row 2, column m = 3: computed 0.667, published 0.66"},
		{Table("x", thirds(), "1.00 0.33*\n2.00 0.67", ""), "does not contradict"},
		{Table("x", thirds(), "1.00 0.33\n2.00 1", ""), "published 1"},
		{Table("x", thirds(), "1.00 0.33\n2.00", ""), "1 values are printed"},
		{Table("x", thirds(), "2 2 0.67\n1 1 0.33", ""), "same order"},
		{Table("x", thirds(), "- -\n- -", ""), "no values"},
		{Table("x", thirds(), "", ""), "0 columns"},
		{Table("x", thirds(), csv("m = 3;n\n0,33;1\n0,67;2\n"), ""), ""},
		{Table("x", thirds(), csv("a,b\n1,0.30\n2,0.70\n"), ""), "published 0.30"},
		{Table("x", table.New("n", "y").Add(1, nan), "1.0", ""), "computed NaN"},
	}
	if len(p.shown) != len(cases) {
		t.Fatalf("%d claims showed %d outputs", len(cases), len(p.shown))
	}
	for i, c := range cases {
		recorded := p.shown[i][mimeType].(map[string]any)
		holds, message := recorded["holds"].(bool), recorded["message"].(string)
		if holds != (c.fault == "") || holds != (c.err == nil) || !strings.Contains(message, c.fault) {
			t.Errorf("claim %d: holds %v, error %v, message %q; want the fault %q", i, holds, c.err, message, c.fault)
		}
	}
}

func TestPageShowsPublishedBesideComputed(t *testing.T) {
	p := newPage(t)
	if err := Table("<i>$B$", thirds(), "1.00 -\n2.00 0.76*", "A & B"); err != nil {
		t.Fatal(err)
	}
	html := p.shown[0]["text/html"].(string)
	for _, want := range []string{`>0.33<br>`, `0.67<br>`, "† 0.76", `&lt;i&gt;<span class="math">$B$</span>`, "2 of 3 published values (A &amp; B)"} {
		if !strings.Contains(html, want) {
			t.Errorf("no %q in\n%s", want, html)
		}
	}
}

func FuzzPrinted(f *testing.F) {
	for _, seed := range []string{"2.6210", "-1.5e-3", "58.6 %", "325/124", "0e999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := parsePrinted(text)
		if err != nil {
			return
		}
		if itself := (value{mean: p.value, low: p.value, high: p.value}); !p.judge(itself, false, nil) || p.judge(itself, true, nil) {
			t.Errorf("%q is not its own value, %v", text, p.value)
		}
	})
}

type ends [3]float64

func (e ends) Interval() (mean, low, high float64) { return e[0], e[1], e[2] }

func TestALopsidedIntervalShowsItsEnds(t *testing.T) {
	newPage(t)
	if err := Covers("p99", ends{5, 4, 9}, 3, ""); err == nil || !strings.Contains(err.Error(), "estimated 5 (4 to 9), expected 3") {
		t.Errorf("got %v", err)
	}
}
