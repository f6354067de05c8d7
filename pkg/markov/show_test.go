package markov_test

import (
	"encoding/xml"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
)

// texts parses a diagram and returns what it says.
func texts(d markov.Diagram) ([]string, error) {
	var svg struct {
		Texts []string `xml:"text"`
	}
	err := xml.Unmarshal([]byte(d.SVG()), &svg)
	return svg.Texts, err
}

func TestDiagramSaves(t *testing.T) {
	check.Saves(t, check.Must(markov.Continuous(0, func(s int, to func(int, float64)) { to(1-s, 2) }).Diagram()))
}

func TestDiagramLabelsEveryStateAndTransition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rates := randomRates(t)
		want := len(rates)
		for _, row := range rates {
			for _, rate := range row {
				want += int(math.Ceil(rate / 100))
			}
		}
		diagram := check.Must(markov.ContinuousMatrix(rates).Diagram())
		if got := len(check.Must(texts(diagram))); got != want || strings.Contains(diagram.SVG(), "NaN") {
			t.Errorf("%d labels, want %d:\n%s", got, want, diagram.SVG())
		}
	})
}

func TestNamesStayText(t *testing.T) {
	const name = `<b>$x_1$ & \end{aligned}`
	chain := markov.Discrete(name, func(_ string, to func(string, float64)) { to(name, 1) })
	if got := check.Must(texts(check.Must(chain.Diagram()))); got[1] != name {
		t.Errorf("the diagram says %q", got)
	}
	if page := chain.HTML(); strings.Contains(page, "<b>") || strings.Count(page, `class="math"`) != 1 {
		t.Errorf("the name became markup:\n%s", page)
	}
	if tex := check.Must(chain.Equations()).Latex(); strings.Count(tex, `\end{aligned}`) != 1 {
		t.Errorf("the name became TeX: %s", tex)
	}
}

func TestEquationsInTeX(t *testing.T) {
	got := check.Must(markov.ContinuousMatrix([][]float64{{0, 1.0 / 3}, {1, 0}}).Equations()).Latex()
	want := `$$\begin{aligned} \tfrac{1}{3}\,\pi_{\text{0}} &= \pi_{\text{1}} \\ \pi_{\text{1}} &= \tfrac{1}{3}\,\pi_{\text{0}} \\ ` +
		`1 &= \pi_{\text{0}} + \pi_{\text{1}} \end{aligned}$$`
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestLargeOrFaultyChainSaysSo(t *testing.T) {
	if got := queue(1, math.MaxInt).String(); got != "A continuous-time chain of more than 24 states." {
		t.Error(got)
	}
	if got := queue(-1, 3).HTML(); !strings.Contains(got, "is -1") {
		t.Error(got)
	}
}
