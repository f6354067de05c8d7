package markov

import (
	"cmp"
	"fmt"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/sketch"
	"github.com/tandem-notebook/tandem/pkg/markov/internal/graph"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// view is a small chain, ready to be shown.
type view struct {
	continuous bool
	names      []string
	entries    [][]entry // in continuous time the diagonal is the rate of leaving
}

// entry is a weight, shown as a fraction if it has one.
type entry struct {
	value    float64
	fraction *big.Rat
}

// entries is the matrix in the given order. It has fractions if the rule gave them, or if they are neater than its floats. Exact may be nil.
func entries(g graph.Graph, stay []float64, exact [][]big.Rat, given bool, order []int32) (matrix [][]entry) {
	if !given && !neaterAsFractions(exact) {
		exact = nil
	}
	for _, i := range order {
		values := make([]float64, len(g))
		for k, to := range g[i].To {
			values[to] = g[i].Rate[k]
		}
		if stay != nil {
			values[i] = stay[i]
		} else {
			values[i] = g[i].Total()
			if exact != nil {
				setDiagonal(exact[i], int(i))
			}
		}
		row := make([]entry, len(order))
		for k, j := range order {
			row[k].value = values[j]
			if exact != nil {
				row[k].fraction = &exact[i][j]
			}
		}
		matrix = append(matrix, row)
	}
	return matrix
}

func setDiagonal(row []big.Rat, i int) {
	var sum big.Rat
	for j := range row {
		if j != i {
			sum.Add(&sum, &row[j])
		}
	}
	row[i].Set(&sum)
}

// neaterAsFractions holds if all denominators are small, and not all give short decimals.
func neaterAsFractions(exact [][]big.Rat) (neater bool) {
	for _, row := range exact {
		for j := range row {
			denominator := row[j].Denom()
			if denominator.BitLen() > 10 {
				return false
			}
			neater = neater || 10000%denominator.Int64() != 0
		}
	}
	return neater
}

func (e entry) String() string {
	if e.fraction != nil {
		return e.fraction.RatString()
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(e.value, 'g', 4, 64), 64)
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}

// times writes the entry as the factor of a probability, in TeX and as text.
func (e entry) times(tex, text string) (string, string) {
	factor := e.String()
	if factor == "1" {
		return tex, text
	}
	texFactor := factor
	if top, bottom, ok := strings.Cut(factor, "/"); ok {
		texFactor = `\tfrac{` + top + "}{" + bottom + "}"
	} else if digits, power, ok := strings.Cut(factor, "e"); ok {
		exponent, _ := strconv.Atoi(power)
		texFactor = fmt.Sprintf(`%s \cdot 10^{%d}`, digits, exponent)
	}
	return texFactor + `\,` + tex, factor + " " + text
}

func (v view) matrix() *table.Table {
	headings := []string{"From \\ to"}
	for _, name := range v.names {
		heading := label.Quote(name)
		for slices.Contains(headings, heading) { // states may print alike, and columns may not
			heading += "′"
		}
		headings = append(headings, heading)
	}
	t := table.New(headings...)
	for i, row := range v.entries {
		cells := []any{v.names[i]}
		for j, e := range row {
			negated := v.continuous && i == j && e.value > 0
			switch {
			case e.fraction != nil && negated:
				cells = append(cells, new(big.Rat).Neg(e.fraction))
			case e.fraction != nil:
				cells = append(cells, e.fraction)
			case negated:
				cells = append(cells, -e.value)
			case e.value == 0:
				cells = append(cells, 0)
			default:
				cells = append(cells, e.value)
			}
		}
		t.Add(cells...)
	}
	return t
}

// equations sets each state's probability, or its flow out, equal to the flow in.
func (v view) equations() Equations {
	var tex, text, texSymbols, symbols []string
	for _, name := range v.names {
		texSymbols, symbols = append(texSymbols, `\pi_{`+texName(name)+"}"), append(symbols, "π("+name+")")
	}
	add := func(texLeft, left string, texTerms, terms []string) {
		var lines []string
		for line := range slices.Chunk(texTerms, 6) {
			lines = append(lines, strings.Join(line, " + "))
		}
		tex = append(tex, texLeft+" &= "+cmp.Or(strings.Join(lines, ` \\ &\quad + `), "0"))
		text = append(text, left+" = "+cmp.Or(strings.Join(terms, " + "), "0"))
	}
	for j := range v.entries {
		var texTerms, terms []string
		for i, row := range v.entries {
			if row[j].value > 0 && (i != j || !v.continuous) {
				texTerm, term := row[j].times(texSymbols[i], symbols[i])
				texTerms, terms = append(texTerms, texTerm), append(terms, term)
			}
		}
		texLeft, left := texSymbols[j], symbols[j]
		if v.continuous {
			texLeft, left = v.entries[j][j].times(texLeft, left)
		}
		add(texLeft, left, texTerms, terms)
	}
	add("1", "1", texSymbols, symbols)
	return Equations{`\begin{aligned} ` + strings.Join(tex, ` \\ `) + ` \end{aligned}`, strings.Join(text, "\n")}
}

// texName sets a name as text. TeX's own characters go between the runs, where MathJax knows their escapes.
func texName(name string) string {
	var out, run strings.Builder
	flush := func() {
		if run.Len() > 0 {
			out.WriteString(`\text{` + run.String() + "}")
			run.Reset()
		}
	}
	for _, r := range name {
		var symbol string
		switch r {
		case '{', '}', '$', '#', '%', '_', '&':
			symbol = `\` + string(r)
		case '\\':
			symbol = `\backslash `
		case '^':
			symbol = `\wedge `
		case '~':
			symbol = `\sim `
		case '<':
			symbol = `\lt `
		case '>':
			symbol = `\gt `
		default:
			run.WriteRune(max(r, ' '))
			continue
		}
		flush()
		out.WriteString(symbol)
	}
	flush()
	return out.String()
}

func (v view) diagram() (Diagram, error) {
	s := sketch.Sketch{Radius: 19}
	for i, row := range v.entries {
		s.Nodes = append(s.Nodes, sketch.Node{Label: v.names[i], Marked: true})
		for j, e := range row {
			if e.value > 0 && (i != j || !v.continuous) {
				s.Arrows = append(s.Arrows, sketch.Arrow{From: i, To: j, Label: e.String()})
			}
		}
	}
	s.Title = fmt.Sprintf("State diagram of a %s with %d states and %d transitions", kind(v.continuous), len(s.Nodes), len(s.Arrows))
	if len(s.Arrows) > mostArrows {
		return Diagram{}, fmt.Errorf("markov: the chain has %d transitions; a diagram takes at most %d, so use Matrix", len(s.Arrows), mostArrows)
	}
	s.Arrange()
	return Diagram{s.SVG(), s.Title}, nil
}

// mostArrows is more than anyone can read, and enough for any chain that a cell shows whole.
const mostArrows = 600

func kind(continuous bool) string {
	if continuous {
		return "continuous-time chain"
	}
	return "discrete-time chain"
}

// stateName writes a plain struct or array as its parts: {1 2} is 1,2.
func stateName(state any) string {
	v := reflect.ValueOf(state)
	_, named := state.(fmt.Stringer)
	if named || v.Kind() != reflect.Struct && v.Kind() != reflect.Array {
		return fmt.Sprint(state)
	}
	count, part := v.Len, v.Index
	if v.Kind() == reflect.Struct {
		count, part = v.NumField, v.Field
	}
	parts := make([]string, count())
	for i := range parts {
		parts[i] = fmt.Sprint(part(i))
	}
	return strings.Join(parts, ",")
}

// stateCell keeps a number as it is, so that a distribution can be plotted.
func stateCell(state any) any {
	if v := reflect.ValueOf(state); v.CanInt() || v.CanUint() || v.CanFloat() {
		return state
	}
	return stateName(state)
}

// shownOrder sorts states by their integers and booleans, and otherwise leaves them as they were found.
func shownOrder(set stateSet) []int32 {
	values := statesOf(set)
	order := make([]int32, values.Len())
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int {
		return cmp.Or(compareStates(values.Index(int(i)), values.Index(int(j))), cmp.Compare(i, j))
	})
	return order
}

func compareStates(a, b reflect.Value) (order int) {
	switch {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.Kind() == reflect.Bool && a.Bool() != b.Bool():
		if a.Bool() {
			return 1
		}
		return -1
	case a.Kind() == reflect.Array:
		for i := 0; i < a.Len() && order == 0; i++ {
			order = compareStates(a.Index(i), b.Index(i))
		}
	case a.Kind() == reflect.Struct:
		for i := 0; i < a.NumField() && order == 0; i++ {
			order = compareStates(a.Field(i), b.Field(i))
		}
	}
	return order
}
