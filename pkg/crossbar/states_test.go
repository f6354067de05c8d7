package crossbar_test

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/crossbar"
	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
)

func TestCountsAreThoseOfFigure46(t *testing.T) {
	want := `From \ to,4000,3100,2200,2110,1111,Total
4000,1,3,0,0,0,4
3100,1,6,3,6,0,16
2200,0,2,2,10,2,16
2110,1,12,9,36,6,64
1111,4,48,36,144,24,256
`
	if got := strings.ReplaceAll(check.Must(system(4, 4).Counts()).CSV(), "\r", ""); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestStates(t *testing.T) {
	states := check.Must(system(12, 2).States())
	if len(states) != 7 || states[1] != "(11,1)" || !slices.Equal(states[1].Queues(), []int{11, 1}) || states[0].Busy() != 1 {
		t.Errorf("12×2 has the states %q", states)
	}
	if got := check.Must(system(4, 4).Placements()).Int64(); got != 35 {
		t.Errorf("4×4 has %d placements, want 35", got)
	}
}

func TestFormulasAreThoseOfTheLecture(t *testing.T) {
	three := check.Must(crossbar.Symbolic{Processors: 3}.Solve(t.Context()))
	for want, got := range map[string]crossbar.Formula{
		"(3m^3 - 6m^2 + 6m - 2)/(m^3 - m^2 + m)": three.Bandwidth,
		"1/(m^2 - m + 1)":                        three.Steady[0],
		"(3m^2 - 5m + 2)/(m^3 - m^2 + m)":        three.Steady[1],
		"(3m - 3)/m^2":                           three.Transitions[1][1],
		"0":                                      three.Transitions[0][2],
	} {
		if got.String() != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestDrawings(t *testing.T) {
	s := system(4, 4)
	check.Saves(t, check.Must(s.Tree("2200")))
	// Each has the numbers on its arrows, then its nodes, then its captions.
	for want, drawing := range map[string]crossbar.Drawing{
		"1 1 2 3 1 2 2|3100 2200 2110 2100 2110 1111 1110 1100|from 2200": check.Must(s.Tree("2200")),
		"1 3 1 1 2 3 1 1 3 2 2 1 3 4|4000 3100 2200 2110 1111 3000 2100 1110 2000 1100 1000 0000|" +
			"from 4000 from 3100 from 2200 from 2110 from 1111": check.Must(s.Mesh()),
	} {
		var svg struct {
			Texts []string `xml:"text"`
		}
		if err := xml.Unmarshal([]byte(drawing.SVG()), &svg); err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(svg.Texts, " "); got != strings.ReplaceAll(want, "|", " ") {
			t.Errorf("%v says %s, want %s", drawing, got, want)
		}
	}
}
