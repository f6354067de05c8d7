package engine_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

func words(text engine.Text) string {
	var out strings.Builder
	for _, span := range text {
		if span.Math {
			span.Text = "$" + span.Text + "$"
		}
		out.WriteString(span.Text)
	}
	return out.String()
}

func describe(part engine.Part) string {
	switch {
	case part.Picture != nil && part.Picture.PDF == nil:
		return "fault(" + part.Picture.Fault + ")"
	case part.Picture != nil:
		return fmt.Sprintf("pdf(%.0f)", part.Picture.Width)
	case part.Claim != nil:
		return part.Claim.Outcome + "(" + words(part.Claim.Text) + ")"
	case part.Formula != "":
		return "formula"
	case part.Table == nil:
		return words(part.Text) + part.HTML
	}
	text := words(part.Table.Title) + "["
	for _, column := range part.Table.Columns {
		text += words(column.Heading) + "|"
	}
	for _, row := range part.Table.Rows {
		for _, cell := range row {
			text += words(cell.Text) + strings.Repeat("_", len(cell.Pad)) + words(cell.Below) + cell.Mark + "|"
		}
	}
	return text + "]"
}

func TestPartsForPrint(t *testing.T) {
	if testing.Short() {
		t.Skip("links gonum/plot")
	}
	cases := []struct{ code, want string }{
		{`t := table.New("$n$", "a & b").Add(1, -0.25).Add(2, 3).Titled("T"); t`, "T[$n$|a & b|1|−0.25|2|3___|]"},
		{`display.HTML("<h3>Mine</h3>" + t.HTML())`, "<h3>Mine</h3> T[$n$|"},
		{`f := figure.Plot(t).Size(4, 3); f`, "pdf(288)"},
		{`display.SVG(f.SVG())`, "pdf(288)"},
		{`f.Titled("图")`, "fault(figure: label \"图\": the font has no"},
		{"import \"gonum.org/v1/plot\"\nplot.New()", "pdf(432)"},
		{`display.SVG("<svg width='9' height='9'><use/></svg>")`, "fault(cannot convert SVG with <use>"},
		{`chain := markov.Continuous(0, func(s int, to func(int, float64)) { to(1-s, 2) }); chain`, `) [From \ to|0|1|0|−2|2|1|2|−2|] formula`},
		{"d, _ := chain.Diagram()\nif err := d.Save(\"d.png\"); err != nil { panic(err) }\nd", "pdf("},
		{`claim.True("$x > 0$", true)`, "holds($x > 0$)"},
		{`claim.Table("Both", t, "-0.25\n4*", "")`, "[$n$||a & b|1|computedpublished|-0.25-0.25|2|computedpublished|3.004erratum|] erratum(Both: "},
	}
	var cells []engine.Cell
	for _, c := range cases {
		cells = append(cells, engine.Cell{Code: c.code})
	}
	for _, forPrint := range []bool{true, false} {
		dir := t.TempDir()
		execution, err := engine.Run(t.Context(), engine.Config{Source: testenv.Source(), Dir: dir, ForPrint: forPrint}, cells)
		if err != nil {
			t.Fatal(err)
		}
		for i, result := range execution.Results {
			if result.Failure != nil {
				t.Fatalf("%s: %v", cases[i].code, result.Failure)
			}
			var parts []string
			for _, output := range result.Outputs {
				for _, part := range output.Parts() {
					parts = append(parts, describe(part))
				}
			}
			if got := strings.Join(parts, " "); forPrint && !strings.Contains(got, cases[i].want) || !forPrint && got != "" {
				t.Errorf("%s, for print %v: got %s, want %s", cases[i].code, forPrint, got, cases[i].want)
			}
		}
		if saved, _ := os.ReadFile(filepath.Join(dir, "d.png")); !strings.HasPrefix(string(saved), "\x89PNG") {
			t.Errorf("the diagram was saved as %.10q", saved)
		}
	}
}
