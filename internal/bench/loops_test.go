package bench

import (
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

// The cells before the loops: a type with its methods, and then functions.
var beforeLoops = []string{`
type vec struct{ x, y float64 }
func (v vec) dot(w vec) float64 { return v.x*w.x + v.y*w.y }
func (v *vec) scale(k float64) { v.x *= k; v.y *= k }
type shape interface{ dot(vec) float64 }
var anyShape shape = &vec{1, 2}
`, `
func square(x float64) float64 { return x * x }
func next(x uint64) uint64 { x ^= x << 13; x ^= x >> 7; return x ^ x<<17 }
func odd(i int) bool { return i&1 == 1 }
func plus(a, b int) int { return a + b }
func add(v, w vec) vec { return vec{v.x + w.x, v.y + w.y} }
func norm(v vec) float64 { return square(v.x) + square(v.y) }
func upTo(n int) iter.Seq[int] { return func(yield func(int) bool) { for i := 0; i < n && yield(i); i++ {} } }
`}

var loops = []struct{ name, setUp, loop string }{
	{"series", "sum := 0.0", "for i := 1; i <= 1e8; i++ { sum += 1 / (float64(i) * float64(i)) }"},
	{"addition", "sum := 0", "for i := 0; i < 5e8; i++ { sum += i }"},
	{"matrix", "n := 500; sum := 0.0; a := make([]float64, n*n)",
		"for i := range n { for j := range n { for k := range n { sum += a[i*n+k] * a[k*n+j] } } }"},
	{"square", "sum := 0.0", "for i := range int(2e8) { sum += square(float64(i)) }"},
	{"xorshift", "sum := uint64(1)", "for range int(1e8) { sum = next(sum) }"},
	{"predicate", "sum := 0", "for i := range int(3e8) { if odd(i) { sum = plus(sum, i) } }"},
	{"methods", "sum := 0.0", "for i := range int(1e8) { v := vec{float64(i), 1}; v.scale(2); sum += v.dot(v) }"},
	{"structs", "var v vec; sum := 0.0", "for range int(1e8) { v = add(v, vec{1, 2}); sum += norm(v) }"},
	{"interface", "sum := 0.0", "for i := range int(1e8) { sum += square(anyShape.dot(vec{float64(i), 1})) }"},
	{"iterator", "sum := 0", "for i := range upTo(3e8) { sum += i * i }"},
}

// BenchmarkCellLoop times loops from inside, at a cell's top level and in a
// function, in a notebook and in a report, over the same in a program.
func BenchmarkCellLoop(b *testing.B) {
	const rounds = 5
	var functions, calls, topLevel []string
	for _, l := range loops {
		code := fmt.Sprintf("%s\nstart := time.Now()\n%s\nfmt.Println(time.Since(start).Seconds(), sum)\n", l.setUp, l.loop)
		functions, calls = append(functions, "func "+l.name+"Loop() {\n"+code+"}\n"), append(calls, l.name+"Loop()\n")
		topLevel = append(topLevel, code)
	}
	declarations := append(slices.Clone(beforeLoops), strings.Join(functions, ""))
	_, program := goBuild(b, `"fmt"; "iter"; "time"`, strings.Join(declarations, "")+"func main() {\n"+strings.Join(calls, "")+"}")
	n := openNotebook(b)
	for _, code := range declarations {
		n.execute("%s", code)
	}
	report := func(last []string) (printed string) {
		var cells []engine.Cell
		for _, code := range slices.Concat(declarations, last) {
			cells = append(cells, engine.Cell{Code: code})
		}
		execution, err := engine.Run(b.Context(), engine.Config{Source: testenv.Source(), Dir: b.TempDir()}, cells)
		if err != nil {
			b.Fatal(err)
		}
		for _, result := range execution.Results {
			for _, out := range result.Outputs {
				printed += out.Text
			}
		}
		return printed
	}

	best := map[string][]float64{}
	record := func(way, printed string) {
		lines := strings.Split(strings.TrimSpace(printed), "\n")
		if len(lines) != len(loops) {
			b.Fatalf("%s printed %q", way, printed)
		}
		if best[way] == nil {
			best[way] = slices.Repeat([]float64{math.Inf(1)}, len(loops))
		}
		for i, line := range lines {
			seconds, err := strconv.ParseFloat(strings.Fields(line)[0], 64)
			if err != nil {
				b.Fatal(err)
			}
			best[way][i] = min(best[way][i], seconds)
		}
	}
	for range rounds {
		out, _ := exec.Command(program).Output()
		record("program", string(out))
		printed := ""
		for _, code := range topLevel {
			printed += n.execute("%s", code).Text
		}
		record("cell", printed)
		record("cell-function", n.execute("%s", strings.Join(calls, "")).Text)
		record("report", report(topLevel))
		record("report-function", report(calls))
	}
	for way, seconds := range best {
		for i, l := range loops {
			if way != "program" {
				b.ReportMetric(seconds[i]/best["program"][i], l.name+":"+way+"/program")
			}
		}
	}
}
